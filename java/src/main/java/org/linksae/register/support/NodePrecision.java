package org.linksae.register.support;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.linksae.data.SparseError;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.sparse.SparseGaussian;

/** Builds the precision of normal nodes, as a sum of squares of short combinations of them. */
public final class NodePrecision {
  private final double[] diagonal;
  private final IntStream.Builder first = IntStream.builder();
  private final IntStream.Builder second = IntStream.builder();
  private final DoubleStream.Builder values = DoubleStream.builder();

  public NodePrecision(int count) {
    diagonal = new double[count];
  }

  /** Gives a combination of distinct nodes this variance. A negative node stands for zero. */
  public void add(double variance, int[] nodes, double... factors) {
    for (int k = 0; k < nodes.length; k++) {
      if (nodes[k] >= 0 && factors[k] != 0) {
        diagonal[nodes[k]] += factors[k] * factors[k] / variance;
        for (int other = 0; other < k; other++) {
          if (nodes[other] >= 0 && factors[other] != 0) {
            first.add(nodes[k]);
            second.add(nodes[other]);
            values.add(factors[k] * factors[other] / variance);
          }
        }
      }
    }
  }

  /** Returns the part with this precision, under any conditions. It can be called once. */
  public SparseError of(SparseError part, SparseGaussian.Condition... conditions) {
    SparseError.Precision precision =
        new SparseError.Precision(
            IntStream.concat(first.build(), IntStream.range(0, diagonal.length)).toArray(),
            IntStream.concat(second.build(), IntStream.range(0, diagonal.length)).toArray(),
            NewVectors.joined(values.build().toArray(), diagonal),
            List.of(conditions));
    return part.withPrecision(diagonal.length, precision, part.variances());
  }

  /** Returns a part of independent nodes, whose rows all have equally many entries. */
  public static SparseError part(int[] nodes, double[] weights, double[] variances) {
    int width = nodes.length / variances.length;
    int[] starts = new int[variances.length + 1];
    Arrays.setAll(starts, row -> row * width);
    int count = Arrays.stream(nodes).max().orElse(-1) + 1;
    return new SparseError(starts, nodes, weights, variances, count, Optional.empty());
  }
}
