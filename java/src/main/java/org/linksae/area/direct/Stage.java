package org.linksae.area.direct;

import java.util.Arrays;
import java.util.List;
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

  public Stage pick(int[] units) {
    return new Stage(
        NewVectors.pick(stratum, units),
        NewVectors.pick(cluster, units),
        NewVectors.pick(drawn, units),
        NewVectors.pick(population, units));
  }

  /** Returns whether the clusters of each stratum were all equally likely to be drawn. */
  public boolean hasEqualChances() {
    int[] last = new int[Arrays.stream(stratum).max().orElse(-1) + 1];
    for (int unit = 0; unit < stratum.length; unit++) {
      last[stratum[unit]] = unit;
    }
    return IntStream.range(0, stratum.length)
        .allMatch(unit -> Math.abs(fraction(unit) - fraction(last[stratum[unit]])) < 1e-9);
  }

  /** Returns the units by stratum, then by cluster, and then by this key. */
  int[] order(int[] key) {
    int[] units = IntStream.range(0, cluster.length).toArray();
    return sorted(
        Arrays.equals(units, cluster) ? units : sorted(sorted(units, key), cluster), stratum);
  }

  boolean areTogether(int unit, int other) {
    return stratum[unit] == stratum[other] && cluster[unit] == cluster[other];
  }

  /** Returns the chance f that a unit's cluster was drawn. */
  private double fraction(int unit) {
    return Math.min(1, drawn[unit] / population[unit]);
  }

  /**
   * Returns what the squared deviation of a unit's cluster counts for: (1 - f) n / (n - 1), times
   * the f of the stages above. A stratum with one cluster counts for nothing.
   */
  static double factor(List<Stage> stages, int level, int unit) {
    Stage stage = stages.get(level);
    double count = stage.drawn[unit];
    double factor = count > 1 ? (1 - stage.fraction(unit)) * count / (count - 1) : 0;
    for (int above = 0; above < level; above++) {
      factor *= stages.get(above).fraction(unit);
    }
    return factor;
  }

  /** Returns the units in the order of this key, and otherwise as they were. */
  static int[] sorted(int[] units, int[] key) {
    int inOrder = 1;
    while (inOrder < units.length && key[units[inOrder - 1]] <= key[units[inOrder]]) {
      inOrder++;
    }
    if (inOrder >= units.length) {
      return units;
    }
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
