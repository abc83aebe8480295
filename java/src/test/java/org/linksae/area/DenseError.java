package org.linksae.area;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.linksae.data.JointError;
import org.linksae.data.SparseError;

/** The covariance matrix that a joint error stands for, from dense matrices. */
public final class DenseError {
  private DenseError() {}

  public static RealMatrix of(JointError joint) {
    RealMatrix sum = MatrixUtils.createRealDiagonalMatrix(joint.own());
    for (double[] factor : joint.shared()) {
      sum = sum.add(outer(factor));
    }
    for (SparseError part : joint.sparse()) {
      RealMatrix loadings = MatrixUtils.createRealMatrix(joint.size(), part.nodeCount());
      for (int row = 0; row < joint.size(); row++) {
        for (int at = part.starts()[row]; at < part.starts()[row + 1]; at++) {
          loadings.addToEntry(row, part.nodes()[at], part.weights()[at]);
        }
      }
      sum = sum.add(loadings.multiply(ofNodes(part)).multiply(loadings.transpose()));
    }
    return sum;
  }

  private static RealMatrix ofNodes(SparseError part) {
    if (part.precision().isEmpty()) {
      return MatrixUtils.createRealIdentityMatrix(part.nodeCount());
    }
    SparseError.Precision entries = part.precision().get();
    assertEquals(List.of(), entries.conditions());
    RealMatrix precision = MatrixUtils.createRealMatrix(part.nodeCount(), part.nodeCount());
    for (int at = 0; at < entries.values().length; at++) {
      precision.addToEntry(entries.first()[at], entries.second()[at], entries.values()[at]);
      if (entries.first()[at] != entries.second()[at]) {
        precision.addToEntry(entries.second()[at], entries.first()[at], entries.values()[at]);
      }
    }
    return MatrixUtils.inverse(precision);
  }

  public static double[] diagonal(RealMatrix matrix) {
    return IntStream.range(0, matrix.getRowDimension())
        .mapToDouble(k -> matrix.getEntry(k, k))
        .toArray();
  }

  public static RealMatrix column(double[] values) {
    return MatrixUtils.createColumnRealMatrix(values);
  }

  public static RealMatrix outer(double[] values) {
    return column(values).multiply(column(values).transpose());
  }

  public static void assertNear(RealMatrix expected, RealMatrix actual, double tolerance) {
    assertEquals(
        0, expected.subtract(actual).getFrobeniusNorm(), tolerance * expected.getFrobeniusNorm());
  }
}
