package org.linksae.area.direct;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.linksae.data.SparseError;
import org.linksae.numeric.NewVectors;

/**
 * The covariance sum n (z - mean)(z - mean)' between groups of n clusters with the mean scores z,
 * summed over strata. It is dense, but it is that of sum z dW, where a Brownian bridge W takes a
 * step of length n for each group, and the precision of a bridge is tridiagonal.
 */
final class Bridges {
  /** A group of clusters, and their mean scores in the rows where those are not zero. */
  record Step(double length, int[] rows, double[] means) {}

  private final IntStream.Builder rows = IntStream.builder();
  private final IntStream.Builder nodes = IntStream.builder();
  private final DoubleStream.Builder weights = DoubleStream.builder();
  private final IntStream.Builder first = IntStream.builder();
  private final IntStream.Builder second = IntStream.builder();
  private final DoubleStream.Builder precision = DoubleStream.builder();
  private final double[] variances;
  private final double[] totals;
  private int nodeCount;

  Bridges(int size) {
    variances = new double[size];
    totals = new double[size];
  }

  /** Adds a stratum's covariance, times a factor. Its nodes lie between the steps. */
  void add(List<Step> steps, double factor) {
    if (steps.size() < 2) {
      return;
    }
    for (int at = 0; at + 1 < steps.size(); at++) {
      int node = nodeCount++;
      addLoadings(node, steps.get(at), Math.sqrt(factor));
      addLoadings(node, steps.get(at + 1), -Math.sqrt(factor));
      addPrecision(node, node, 1 / steps.get(at).length + 1 / steps.get(at + 1).length);
      if (at > 0) {
        addPrecision(node, node - 1, -1 / steps.get(at).length);
      }
    }
    double length = 0;
    for (Step step : steps) {
      length += step.length;
      for (int k = 0; k < step.rows.length; k++) {
        variances[step.rows[k]] += factor * step.length * step.means[k] * step.means[k];
        totals[step.rows[k]] += step.length * step.means[k];
      }
    }
    for (Step step : steps) {
      for (int row : step.rows) {
        variances[row] = Math.max(0, variances[row] - factor * totals[row] * totals[row] / length);
        totals[row] = 0;
      }
    }
  }

  private void addLoadings(int node, Step step, double factor) {
    for (int k = 0; k < step.rows.length; k++) {
      rows.add(step.rows[k]);
      nodes.add(node);
      weights.add(factor * step.means[k]);
    }
  }

  private void addPrecision(int node, int other, double value) {
    first.add(node);
    second.add(other);
    precision.add(value);
  }

  /** Returns the sum of what was added, or nothing if no stratum had two steps. */
  Optional<SparseError> build() {
    if (nodeCount == 0) {
      return Optional.empty();
    }
    int[] row = rows.build().toArray();
    int[] order = Stage.sorted(IntStream.range(0, row.length).toArray(), row);
    int[] starts = new int[variances.length + 1];
    Arrays.stream(row).forEach(own -> starts[own + 1]++);
    Arrays.setAll(starts, at -> at == 0 ? 0 : starts[at - 1] + starts[at]);
    return Optional.of(
        new SparseError(
            starts,
            NewVectors.pick(nodes.build().toArray(), order),
            NewVectors.pick(weights.build().toArray(), order),
            variances,
            nodeCount,
            Optional.of(
                new SparseError.Precision(
                    first.build().toArray(),
                    second.build().toArray(),
                    precision.build().toArray(),
                    List.of()))));
  }
}
