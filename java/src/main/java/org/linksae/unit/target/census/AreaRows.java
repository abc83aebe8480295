package org.linksae.unit.target.census;

import java.util.Arrays;
import java.util.Comparator;
import org.linksae.LinksaeException;
import org.linksae.numeric.SortOrder;
import org.linksae.unit.ebp.Census;
import org.linksae.unit.model.UnitDesign;

/**
 * The distinct census rows of one area, in the order of x'b, with the sampled units taken out. The
 * census does not say which units were sampled, but the model knows a unit only by its x'b, weight,
 * variance and any cluster, so each sampled unit takes the place of the census unit nearest to it
 * in those.
 */
final class AreaRows {
  private static final double WHOLE = 1 - 1e-9;

  /** Among rows of the same x'b, the weight and variance decide. */
  private static final double TIE_BREAK = 1e-3;

  /** A unit leaves its cluster only if that has none left. */
  private static final double OTHER_CLUSTER = 1e6;

  final Census census;
  final AreaClusters clusters;
  final int area;
  final int count;

  /** By distinct row: a census row like it, x'b, weight, centred log k and unsampled units. */
  final int[] source;

  final double[] fit;
  final double[] weight;
  final double[] logMultiplier;
  final double[] unsampled;

  /** The area's sampled units in their draw order, and the distinct row of each. */
  final int[] units;

  final int[] rowOfUnit;

  AreaRows(Census census, double[] censusFit, int from, int to, int[] units, UnitDesign design) {
    clusters = new AreaClusters(census, censusFit, from, to, units, design.clusters());
    this.census = census;
    this.units = units;
    area = census.area()[from];
    rowOfUnit = new int[units.length];
    source = sorted(censusFit, from, to);
    fit = new double[source.length];
    weight = new double[source.length];
    logMultiplier = new double[source.length];
    unsampled = new double[source.length];
    int last = -1;
    for (int place = 0; place < source.length; place++) {
      int row = source[place];
      if (last < 0 || censusFit[row] != fit[last] || !alike(row, source[last])) {
        source[++last] = row;
        fit[last] = censusFit[row];
        weight[last] = Census.at(census.weights(), row);
        logMultiplier[last] = Math.log(Census.at(census.multipliers(), row)) - design.logCentre();
      }
      unsampled[last] += Census.at(census.counts(), row);
    }
    count = last + 1;
  }

  private int[] sorted(double[] fit, int from, int to) {
    int[] order = SortOrder.of(fit, from, to);
    if (census.weights().length + census.multipliers().length == 0 && clusters.count == 1) {
      return order;
    }
    Comparator<Integer> byValues =
        Comparator.<Integer>comparingDouble(row -> fit[row])
            .thenComparingDouble(row -> Census.at(census.weights(), row))
            .thenComparingDouble(row -> Census.at(census.multipliers(), row))
            .thenComparingInt(clusters::ofRow);
    return Arrays.stream(order).boxed().sorted(byValues).mapToInt(row -> row).toArray();
  }

  private boolean alike(int row, int other) {
    for (double[] column : census.covariates().columns()) {
      if (column[row] != column[other]) {
        return false;
      }
    }
    return clusters.ofRow(row) == clusters.ofRow(other)
        && Census.at(census.weights(), row) == Census.at(census.weights(), other)
        && Census.at(census.multipliers(), row) == Census.at(census.multipliers(), other);
  }

  /** Gives {@code units[index]} the nearest row that has a unit left; s_e measures x'b. */
  void place(int index, double unitFit, double unitWeight, double unitLog, double unitScale) {
    int found = Arrays.binarySearch(fit, 0, count, unitFit);
    int above = found < 0 ? -found - 1 : found;
    int below = above - 1;
    int best = -1;
    double least = Double.POSITIVE_INFINITY;
    while (below >= 0 || above < count) {
      boolean up = below < 0 || (above < count && fit[above] - unitFit < unitFit - fit[below]);
      int row = up ? above++ : below--;
      double distance = Math.abs(fit[row] - unitFit) / unitScale;
      if (distance >= least) {
        break;
      }
      if (unsampled[row] >= WHOLE) {
        distance +=
            clusters.ofUnit(index) == 0 || clusters.ofUnit(index) == cluster(row)
                ? 0
                : OTHER_CLUSTER;
        double unlike =
            Math.abs(Math.log(weight[row] / unitWeight)) + Math.abs(logMultiplier[row] - unitLog);
        if (distance + TIE_BREAK * unlike < least) {
          least = distance + TIE_BREAK * unlike;
          best = row;
        }
      }
    }
    if (best < 0) {
      throw new LinksaeException(
          "The population has fewer whole units than the sample in {areas}. Round its sizes.",
          area);
    }
    rowOfUnit[index] = best;
    unsampled[best] = unsampled[best] < 2 - WHOLE ? 0 : unsampled[best] - 1;
  }

  int cluster(int row) {
    return clusters.ofRow(source[row]);
  }

  double weightOfUnit(int index) {
    return weight[rowOfUnit[index]];
  }

  double totalWeight() {
    double total = 0;
    for (int row = 0; row < count; row++) {
      total += unsampled[row] * weight[row];
    }
    for (int row : rowOfUnit) {
      total += weight[row];
    }
    return total;
  }
}
