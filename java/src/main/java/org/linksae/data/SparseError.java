package org.linksae.data;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.linksae.Internal;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.numeric.sparse.SparseGaussian;

/**
 * A part of a {@link JointError} in which each row is a weighted sum of a few normal nodes.
 *
 * @param starts where each row's entries start, and then their number
 * @param nodes by entry, as are the weights
 * @param variances by row
 * @param precision that of the nodes; without one they are independent and standard normal
 */
@Internal
public record SparseError(
    int[] starts,
    int[] nodes,
    double[] weights,
    double[] variances,
    int nodeCount,
    Optional<Precision> precision) {
  /** The entries of one triangle, with the diagonal. Those of the same pair add up. */
  public record Precision(
      int[] first, int[] second, double[] values, List<SparseGaussian.Condition> conditions) {}

  /** Takes each row's nodes and their weights. The nodes are independent and standard normal. */
  public static SparseError of(int[][] nodes, double[][] weights) {
    int[] starts = new int[nodes.length + 1];
    for (int row = 0; row < nodes.length; row++) {
      starts[row + 1] = starts[row] + nodes[row].length;
    }
    int[] all = Arrays.stream(nodes).flatMapToInt(Arrays::stream).toArray();
    return new SparseError(
        starts,
        all,
        Arrays.stream(weights).flatMapToDouble(Arrays::stream).toArray(),
        Arrays.stream(weights).mapToDouble(row -> Vectors.dot(row, row)).toArray(),
        Arrays.stream(all).max().orElse(-1) + 1,
        Optional.empty());
  }

  /** Returns the same sums of so many nodes with this precision, which gives these variances. */
  public SparseError withPrecision(int count, Precision ofNodes, double[] ofRows) {
    return new SparseError(starts, nodes, weights, ofRows, count, Optional.of(ofNodes));
  }

  /** Adds the rows' errors at these values of the nodes. */
  public void addTo(double[] errors, double[] values) {
    for (int row = 0; row < errors.length; row++) {
      for (int entry = starts[row]; entry < starts[row + 1]; entry++) {
        errors[row] += weights[entry] * values[nodes[entry]];
      }
    }
  }

  SparseError times(double[] factors) {
    double[] scaled = weights.clone();
    for (int row = 0; row < variances.length; row++) {
      Vectors.scale(factors[row], scaled, starts[row], starts[row + 1]);
    }
    double[] squared = NewVectors.product(NewVectors.product(variances, factors), factors);
    return new SparseError(starts, nodes, scaled, squared, nodeCount, precision);
  }

  void clear(int row) {
    Arrays.fill(weights, starts[row], starts[row + 1], 0);
    variances[row] = 0;
  }

  SparseError pick(int[] rows) {
    int[] from = new int[rows.length + 1];
    for (int at = 0; at < rows.length; at++) {
      from[at + 1] = from[at] + starts[rows[at] + 1] - starts[rows[at]];
    }
    int[] entries =
        Arrays.stream(rows).flatMap(row -> IntStream.range(starts[row], starts[row + 1])).toArray();
    return new SparseError(
        from,
        NewVectors.pick(nodes, entries),
        NewVectors.pick(weights, entries),
        NewVectors.pick(variances, rows),
        nodeCount,
        precision);
  }
}
