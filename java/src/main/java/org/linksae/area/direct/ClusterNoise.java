package org.linksae.area.direct;

import java.util.Arrays;
import java.util.List;

/**
 * The matrix R, from units to the clusters of one stage, for which |R x|^2 is the variance that the
 * stage gives the total of the scores x. It sums clusters, centres them in their strata and scales
 * them. Where only k of a stratum's n clusters have units, it takes (1 - sqrt(1 - k / n)) / k of
 * their sum from each, which stands for the zeros of the others.
 */
final class ClusterNoise {
  /** By unit. */
  final int[] cluster;

  /** By cluster. */
  private final int[] stratum;

  private final double[] scales;

  /** By stratum. */
  private final double[] centring;

  /** Takes the stage at this level. */
  ClusterNoise(List<Stage> stages, int level) {
    Stage stage = stages.get(level);
    cluster = new int[stage.cluster().length];
    int[] firsts = new int[cluster.length];
    int count = 0;
    for (int unit : stage.order(stage.cluster())) {
      if (count == 0 || !stage.areTogether(unit, firsts[count - 1])) {
        firsts[count++] = unit;
      }
      cluster[unit] = count - 1;
    }
    stratum = Arrays.stream(firsts, 0, count).map(unit -> stage.stratum()[unit]).toArray();
    scales =
        Arrays.stream(firsts, 0, count)
            .mapToDouble(unit -> Math.sqrt(Stage.factor(stages, level, unit)))
            .toArray();
    double[] present = new double[Arrays.stream(stratum).max().orElse(-1) + 1];
    Arrays.stream(stratum).forEach(own -> present[own]++);
    centring = new double[present.length];
    for (int at = 0; at < count; at++) {
      double absent = Math.max(0, 1 - present[stratum[at]] / stage.drawn()[firsts[at]]);
      centring[stratum[at]] = (1 - Math.sqrt(absent)) / present[stratum[at]];
    }
  }

  int size() {
    return scales.length;
  }

  /** Returns R x. */
  double[] ofScores(double[] scores) {
    double[] totals = new double[size()];
    for (int unit = 0; unit < cluster.length; unit++) {
      totals[cluster[unit]] += scores[unit];
    }
    centre(totals);
    scale(totals);
    return totals;
  }

  /** Adds R' times the values by cluster, which it overwrites. */
  void addToUnits(double[] values, double[] units) {
    scale(values);
    centre(values);
    for (int unit = 0; unit < cluster.length; unit++) {
      units[unit] += values[cluster[unit]];
    }
  }

  private void scale(double[] values) {
    for (int at = 0; at < values.length; at++) {
      values[at] *= scales[at];
    }
  }

  private void centre(double[] values) {
    double[] sums = new double[centring.length];
    for (int at = 0; at < values.length; at++) {
      sums[stratum[at]] += values[at];
    }
    for (int at = 0; at < values.length; at++) {
      values[at] -= centring[stratum[at]] * sums[stratum[at]];
    }
  }
}
