package org.linksae.area.direct;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.Internal;
import org.linksae.data.JointError;
import org.linksae.data.SparseError;
import org.linksae.numeric.CovarianceRoot;
import org.linksae.numeric.Matrices;

/**
 * The joint error of direct estimates under a design. A stratum adds the scatter of its clusters'
 * scores, times its {@link Stage#factor}. The clusters that lie in one area scatter about their own
 * mean, which ties only that area's quantities. The rest is between groups of clusters: see {@link
 * Bridges}.
 */
@Internal
public final class DesignError {
  /** This share of a variance is rounding noise. */
  private static final double NEGLIGIBLE = 1e-18;

  private final DirectSample sample;
  private final int width;
  private final DMatrixRMaj[] blocks;
  private final Bridges bridges;

  /** By area, the number and the mean scores of the current stratum's clusters that lie in it. */
  private final int[] counts;

  private final double[][] means;

  private DesignError(DirectSample sample) {
    this.sample = sample;
    width = sample.kinds.size();
    blocks = new DMatrixRMaj[sample.areas];
    Arrays.setAll(blocks, area -> new DMatrixRMaj(width, width));
    bridges = new Bridges(sample.estimates.length);
    counts = new int[sample.areas];
    means = new double[sample.areas][width];
  }

  /** The clusters of each stratum must have equal chances. */
  public static JointError ofStages(DirectSample sample, List<Stage> stages) {
    DesignError error = new DesignError(sample);
    for (int level = 0; level < stages.size(); level++) {
      Stage stage = stages.get(level);
      int[] units = stage.order(sample.area);
      int from = 0;
      while (from < units.length) {
        int to = runEnd(units, from, units.length, stage.stratum());
        int unit = units[from];
        double drawn = stage.drawn()[unit];
        double factor = Stage.factor(stages, level, unit);
        if (factor > 0) {
          error.addStratum(Arrays.copyOfRange(units, from, to), stage.cluster(), drawn, factor);
        }
        from = to;
      }
    }
    return error.build();
  }

  /**
   * Returns the error that replicate weights give: the sum of the outer products of the replicates'
   * deviations, each times its scale. A replicate that has no estimate in a row is left out there.
   *
   * @param replicates the estimates of each replicate, by row; they are overwritten
   * @param centre of the deviations; without one it is the mean of the replicates that count
   */
  public static JointError ofReplicates(
      double[][] replicates, double[] scales, Optional<double[]> centre) {
    int rows = replicates[0].length;
    double[] about =
        centre.orElseGet(
            () ->
                IntStream.range(0, rows)
                    .mapToDouble(
                        row ->
                            IntStream.range(0, scales.length)
                                .filter(k -> scales[k] > 0)
                                .mapToDouble(k -> replicates[k][row])
                                .filter(Double::isFinite)
                                .average()
                                .orElse(0))
                    .toArray());
    for (int k = 0; k < replicates.length; k++) {
      for (int row = 0; row < rows; row++) {
        double deviation = Math.sqrt(scales[k]) * (replicates[k][row] - about[row]);
        replicates[k][row] = Double.isFinite(deviation) ? deviation : 0;
      }
    }
    if (replicates.length <= rows) {
      return JointError.of(new double[rows], replicates);
    }
    DMatrixRMaj covariance = new DMatrixRMaj(rows, rows);
    Arrays.stream(replicates).forEach(deviations -> Matrices.addOuter(1, deviations, covariance));
    return ofCovariance(covariance);
  }

  /** Takes the covariance matrix of a few rows. An entry that is not finite counts as zero. */
  public static JointError ofCovariance(DMatrixRMaj covariance) {
    Arrays.setAll(
        covariance.data, at -> Double.isFinite(covariance.data[at]) ? covariance.data[at] : 0);
    return JointError.of(new double[covariance.numRows], CovarianceRoot.of(covariance).vectors());
  }

  private static int runEnd(int[] units, int from, int limit, int[] key) {
    int to = from + 1;
    while (to < limit && key[units[to]] == key[units[from]]) {
      to++;
    }
    return to;
  }

  /** The units come by cluster, and within it by area. */
  private void addStratum(int[] units, int[] cluster, double drawn, double factor) {
    List<Bridges.Step> steps = new ArrayList<>();
    List<Integer> areas = new ArrayList<>();
    double[] totals = new double[width];
    double absent = drawn;
    int from = 0;
    while (from < units.length) {
      int to = runEnd(units, from, units.length, cluster);
      int area = sample.area[units[from]];
      if (area != sample.area[units[to - 1]]) {
        steps.add(acrossAreas(units, from, to));
      } else {
        if (counts[area] == 0) {
          areas.add(area);
        }
        addWithin(area, total(units, from, to, totals), factor);
      }
      absent--;
      from = to;
    }
    for (int area : areas) {
      if (isCentred(area, factor)) {
        absent += counts[area];
      } else {
        steps.add(new Bridges.Step(counts[area], rowsOf(area).toArray(), means[area].clone()));
      }
      counts[area] = 0;
      Arrays.fill(means[area], 0);
    }
    if (absent > 0) {
      steps.add(new Bridges.Step(absent, new int[0], new double[0]));
    }
    bridges.add(steps, factor);
  }

  /** The scores of a mean add up to zero, so an area within one stratum is tied to no other. */
  private boolean isCentred(int area, double factor) {
    for (int k = 0; k < width; k++) {
      double between = factor * counts[area] * means[area][k] * means[area][k];
      if (!(between <= NEGLIGIBLE * blocks[area].get(k, k))) {
        return false;
      }
    }
    return true;
  }

  /** Welford's update, which overwrites the totals. */
  private void addWithin(int area, double[] totals, double factor) {
    int count = ++counts[area];
    double[] mean = means[area];
    double[] block = blocks[area].data;
    for (int k = 0; k < width; k++) {
      totals[k] -= mean[k];
      mean[k] += totals[k] / count;
    }
    for (int k = 0; k < width; k++) {
      double scaled = factor * (count - 1) / count * totals[k];
      for (int l = 0; l < width; l++) {
        block[k * width + l] += scaled * totals[l];
      }
    }
  }

  private Bridges.Step acrossAreas(int[] units, int from, int to) {
    IntStream.Builder rows = IntStream.builder();
    DoubleStream.Builder totals = DoubleStream.builder();
    int start = from;
    while (start < to) {
      int end = runEnd(units, start, to, sample.area);
      rowsOf(sample.area[units[start]]).forEach(rows);
      Arrays.stream(total(units, start, end, new double[width])).forEach(totals);
      start = end;
    }
    return new Bridges.Step(1, rows.build().toArray(), totals.build().toArray());
  }

  /** Overwrites and returns {@code totals}. */
  private double[] total(int[] units, int from, int to, double[] totals) {
    for (int k = 0; k < width; k++) {
      totals[k] = 0;
      for (int at = from; at < to; at++) {
        totals[k] += sample.scores[k][units[at]];
      }
    }
    return totals;
  }

  private IntStream rowsOf(int area) {
    return IntStream.range(sample.row(area, 0), sample.row(area + 1, 0));
  }

  private JointError build() {
    List<SparseError> parts = new ArrayList<>(bridges.build().stream().toList());
    double[] own = new double[sample.estimates.length];
    if (width == 1) {
      Arrays.setAll(own, area -> blocks[area].get(0));
    } else {
      parts.add(withinAreas());
    }
    return new JointError(own, new double[0][], parts);
  }

  /** Gives each area as many nodes as the rank of its block. */
  private SparseError withinAreas() {
    int[][] nodes = new int[sample.estimates.length][];
    double[][] weights = new double[nodes.length][];
    for (int area = 0; area < blocks.length; area++) {
      double[][] root = CovarianceRoot.of(blocks[area]).vectors();
      int[] own = rowsOf(area).limit(root.length).toArray();
      for (int k = 0; k < width; k++) {
        int quantity = k;
        nodes[sample.row(area, k)] = own;
        weights[sample.row(area, k)] =
            Arrays.stream(root).mapToDouble(vector -> vector[quantity]).toArray();
      }
    }
    return SparseError.of(nodes, weights);
  }
}
