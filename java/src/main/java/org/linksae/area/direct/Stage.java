package org.linksae.area.direct;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.Internal;
import org.linksae.numeric.NewVectors;

/**
 * One stage of a design, which draws clusters within strata. The arrays go by unit.
 *
 * @param stratum zero-based, as is the cluster
 * @param drawn the number of clusters in the stratum's sample, with those that have no unit here
 * @param population their number in the population; infinite for draws with replacement
 */
@Internal
public record Stage(int[] stratum, int[] cluster, double[] drawn, double[] population) {
  /** Returns the stage that draws the units themselves, with replacement. */
  static Stage ofUnits(int[] stratum) {
    double[] counts = new double[Arrays.stream(stratum).max().orElse(-1) + 1];
    for (int own : stratum) {
      counts[own]++;
    }
    return new Stage(
        stratum,
        IntStream.range(0, stratum.length).toArray(),
        NewVectors.pick(counts, stratum),
        NewVectors.filled(stratum.length, Double.POSITIVE_INFINITY));
  }

  /** Returns the share of the clusters of a unit's stratum that were drawn. */
  double fraction(int unit) {
    return Math.min(1, drawn[unit] / population[unit]);
  }

  /** Returns the units in the order of this key, and otherwise as they were. */
  static int[] sorted(int[] units, int[] key) {
    int[] starts = new int[Arrays.stream(key).max().orElse(-1) + 2];
    for (int unit : units) {
      starts[key[unit] + 1]++;
    }
    for (int value = 1; value < starts.length; value++) {
      starts[value] += starts[value - 1];
    }
    int[] sorted = new int[units.length];
    for (int unit : units) {
      sorted[starts[key[unit]]++] = unit;
    }
    return sorted;
  }
}
