package org.linksae.numeric;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;

/** The factorisation A = U'U of a wide matrix, by {@link Combinations}. One for each thread. */
final class WideCholesky {
  private final int order;
  private final double[][] upper;
  private final double[] factors;

  /** What is left of each diagonal entry after the columns before it: the square of U's. */
  final double[] pivots;

  WideCholesky(int order) {
    this.order = order;
    upper = new double[order][order];
    factors = new double[order];
    pivots = new double[order];
  }

  /** Factors the leading block, and passes over a column whose pivot is not above the least. */
  void factor(DMatrixRMaj matrix, double least) {
    for (int k = 0; k < order; k++) {
      double[] row = upper[k];
      for (int l = k; l < order; l++) {
        row[l] = matrix.unsafe_get(l, k);
      }
      takeColumn(k);
      Combinations.add(factors, upper, 0, k, row, k, order);
      pivots[k] = row[k];
      Vectors.scale(pivots[k] > least ? 1 / Math.sqrt(pivots[k]) : 0, row, k, order);
    }
  }

  private void takeColumn(int k) {
    for (int j = 0; j < k; j++) {
      factors[j] = -upper[j][k];
    }
  }

  void solve(double[] b) {
    for (int k = 0; k < order; k++) {
      b[k] /= upper[k][k];
      Vectors.addScaled(-b[k], upper[k], b, k + 1, order);
    }
    for (int k = order - 1; k >= 0; k--) {
      b[k] = (b[k] - Vectors.dot(upper[k], b, k + 1, order)) / upper[k][k];
    }
  }

  /** Writes R'R, where the lower triangle R is the inverse of U'. */
  void invert(DMatrixRMaj inverse) {
    double[][] root = new double[order][order];
    for (int k = 0; k < order; k++) {
      root[k][k] = 1;
      takeColumn(k);
      Combinations.add(factors, root, 0, k, root[k], 0, k);
      Vectors.scale(1 / upper[k][k], root[k], 0, k + 1);
    }
    inverse.zero();
    double[] row = new double[order];
    for (int k = 0; k < order; k++) {
      for (int j = k; j < order; j++) {
        factors[j] = root[j][k];
      }
      Arrays.fill(row, 0, k + 1, 0);
      Combinations.add(factors, root, k, order, row, 0, k + 1);
      CrossProducts.addLowerRow(inverse, k, row);
    }
  }
}
