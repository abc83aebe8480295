package org.linksae.data;

import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.linksae.numeric.sparse.SparseGaussian;

/** Multiplies a joint error out, for tests. */
public final class DenseErrors {
  private DenseErrors() {}

  public static RealMatrix covariance(AreaEstimates estimates) {
    JointError error = estimates.jointError().orElseThrow();
    RealMatrix sum = MatrixUtils.createRealDiagonalMatrix(error.own());
    for (double[] factor : error.shared()) {
      sum = sum.add(outer(new ArrayRealVector(factor)));
    }
    for (double[] factor : error.negative()) {
      sum = sum.subtract(outer(new ArrayRealVector(factor)));
    }
    for (SparseError part : error.sparse()) {
      RealMatrix weights = MatrixUtils.createRealMatrix(error.size(), part.nodeCount());
      for (int row = 0; row < error.size(); row++) {
        for (int entry = part.starts()[row]; entry < part.starts()[row + 1]; entry++) {
          weights.addToEntry(row, part.nodes()[entry], part.weights()[entry]);
        }
      }
      sum = sum.add(weights.multiply(ofNodes(part)).multiply(weights.transpose()));
    }
    return sum;
  }

  private static RealMatrix outer(RealVector column) {
    return column.outerProduct(column);
  }

  private static RealMatrix ofNodes(SparseError part) {
    int count = part.nodeCount();
    if (part.precision().isEmpty()) {
      return MatrixUtils.createRealIdentityMatrix(count);
    }
    SparseError.Precision given = part.precision().get();
    RealMatrix precision = MatrixUtils.createRealMatrix(count, count);
    for (int entry = 0; entry < given.values().length; entry++) {
      precision.addToEntry(given.first()[entry], given.second()[entry], given.values()[entry]);
      if (given.first()[entry] != given.second()[entry]) {
        precision.addToEntry(given.second()[entry], given.first()[entry], given.values()[entry]);
      }
    }
    RealMatrix covariance = new LUDecomposition(precision).getSolver().getInverse();
    for (SparseGaussian.Condition condition : given.conditions()) {
      RealVector mean = new ArrayRealVector(count);
      for (int node : condition.nodes()) {
        mean.setEntry(node, 1.0 / condition.nodes().length);
      }
      RealVector with = covariance.operate(mean);
      double variance = with.dotProduct(mean) + condition.variance();
      covariance = covariance.subtract(outer(with).scalarMultiply(1 / variance));
    }
    return covariance;
  }
}
