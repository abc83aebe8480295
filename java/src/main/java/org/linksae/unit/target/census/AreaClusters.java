package org.linksae.unit.target.census;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.linksae.data.Clusters;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.ebp.Census;
import org.linksae.unit.model.ClusterPosteriors;
import org.linksae.unit.model.Variances;

/**
 * The clusters of one area's census, numbered from 1 in an order that depends on their data alone.
 * Number 0 holds the units of no known cluster, each of which has a cluster effect to itself.
 */
final class AreaClusters {
  /** The numbers in use, 0 included. */
  final int count;

  private final int from;
  private final int[] ofRow;
  private final int[] ofUnit;

  /** By number: the sample's cluster, or -1. */
  private final int[] sampled;

  /** Takes the area's census rows {@code [from, to)}, and its sampled units in their draw order. */
  AreaClusters(Census census, double[] censusFit, int from, int to, int[] units, Clusters sample) {
    this.from = from;
    ofRow =
        census.clusters().length == 0 || sample.isEmpty()
            ? new int[0]
            : Arrays.copyOfRange(census.clusters(), from, to);
    int[] labels = Arrays.stream(ofRow).filter(label -> label >= 0).sorted().distinct().toArray();
    count = labels.length + 1;
    double[] sizes = new double[labels.length];
    double[] totals = new double[labels.length];
    for (int row = 0; row < ofRow.length; row++) {
      ofRow[row] = Arrays.binarySearch(labels, ofRow[row]);
      if (ofRow[row] >= 0) {
        sizes[ofRow[row]] += Census.at(census.counts(), from + row);
        totals[ofRow[row]] += Census.at(census.counts(), from + row) * censusFit[from + row];
      }
    }
    int[] firstUnits = new int[labels.length];
    Arrays.fill(firstUnits, units.length);
    ofUnit = new int[units.length];
    for (int index = units.length - 1; index >= 0; index--) {
      ofUnit[index] =
          labels.length == 0
              ? -1
              : Arrays.binarySearch(labels, sample.label(sample.ofUnit(units[index])));
      if (ofUnit[index] >= 0) {
        firstUnits[ofUnit[index]] = index;
      }
    }
    int[] order =
        IntStream.range(0, labels.length)
            .boxed()
            .sorted(
                Comparator.<Integer>comparingInt(at -> firstUnits[at])
                    .thenComparingDouble(at -> sizes[at])
                    .thenComparingDouble(at -> totals[at]))
            .mapToInt(at -> at)
            .toArray();
    int[] numbers = new int[labels.length];
    sampled = new int[count];
    sampled[0] = -1;
    for (int number = 1; number < count; number++) {
      numbers[order[number - 1]] = number;
      sampled[number] = sample.ofLabel(labels[order[number - 1]]);
    }
    Arrays.setAll(ofRow, row -> ofRow[row] < 0 ? 0 : numbers[ofRow[row]]);
    Arrays.setAll(ofUnit, index -> ofUnit[index] < 0 ? 0 : numbers[ofUnit[index]]);
  }

  int ofRow(int censusRow) {
    return ofRow.length == 0 ? 0 : ofRow[censusRow - from];
  }

  /** Takes a sampled unit's place in the area's draw order. */
  int ofUnit(int index) {
    return ofUnit[index];
  }

  /** Given the area's effect u, a cluster's u + v is normal about level + factor u. */
  record Effect(double level, double factor, double variance) {}

  Effect effect(Scenario scenario, int number) {
    int at = sampled[number];
    ClusterPosteriors known = scenario.clusters();
    return at < 0
        ? new Effect(0, 1, scenario.variances().cluster())
        : new Effect(known.levels()[at], 1 + known.slopes()[at], known.variances()[at]);
  }

  /** Draws u + v for each number. That of 0 is u, since {@link #unitScale} has its units' v. */
  double[] draw(Scenario scenario, double areaEffect, RandomStream random) {
    double[] effects = NewVectors.filled(count, areaEffect);
    for (int number = 1; number < count; number++) {
      Effect effect = effect(scenario, number);
      effects[number] =
          effect.level
              + effect.factor * areaEffect
              + Math.sqrt(effect.variance) * random.nextGaussian();
    }
    return effects;
  }

  /** Returns a unit's standard deviation about its cluster's draw. */
  static double unitScale(Variances variances, int number, double logMultiplier) {
    return Math.sqrt(variances.unit(logMultiplier) + (number == 0 ? variances.cluster() : 0));
  }
}
