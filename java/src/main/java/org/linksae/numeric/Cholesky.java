package org.linksae.numeric;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.decomposition.chol.CholeskyDecompositionInner_DDRM;
import org.jspecify.annotations.Nullable;
import org.linksae.LinksaeException;

/** A reusable Cholesky factorisation A = L L'. One for each thread. */
public final class Cholesky {
  /** A pivot this small beside its diagonal entry is rounding noise. */
  private static final double SINGULAR = 1e-14;

  private final int order;
  private final @Nullable WideCholesky wide;
  private final DMatrixRMaj lower;
  private final double[] work;
  private final CholeskyDecompositionInner_DDRM decomposition =
      new CholeskyDecompositionInner_DDRM(true);

  public Cholesky(int order) {
    this.order = order;
    wide = order < Combinations.WIDE ? null : new WideCholesky(order);
    lower = wide == null ? new DMatrixRMaj(order, order) : new DMatrixRMaj(0, 0);
    work = new double[order];
  }

  /** Factors a matrix, and throws with this message unless it is positive definite. */
  public static Cholesky of(DMatrixRMaj matrix, String message) {
    Cholesky cholesky = new Cholesky(matrix.numRows);
    LinksaeException.require(cholesky.factor(matrix), message);
    return cholesky;
  }

  /** Factors the leading block of the matrix, and returns whether it is positive definite. */
  public boolean factor(DMatrixRMaj matrix) {
    if (wide != null) {
      wide.factor(matrix, 0);
    } else {
      for (int k = 0; k < order; k++) {
        System.arraycopy(matrix.data, k * matrix.numCols, lower.data, k * order, order);
      }
      if (!decomposition.decompose(lower)) {
        return false;
      }
    }
    for (int k = 0; k < order; k++) {
      double pivot = pivot(k);
      if (!(pivot * pivot > SINGULAR * matrix.unsafe_get(k, k))) {
        return false;
      }
    }
    return true;
  }

  private double pivot(int k) {
    return wide == null ? lower.unsafe_get(k, k) : Math.sqrt(wide.pivots[k]);
  }

  /** Overwrites b with the solution of A x = b. */
  public void solve(double[] b) {
    if (wide != null) {
      wide.solve(b);
      return;
    }
    TriangularSolver_DDRM.solveL(lower.data, b, order);
    TriangularSolver_DDRM.solveTranL(lower.data, b, order);
  }

  /** Overwrites {@code inverse} with the inverse of A, and returns it. */
  public DMatrixRMaj invert(DMatrixRMaj inverse) {
    if (wide != null) {
      wide.invert(inverse);
      return inverse;
    }
    for (int k = 0; k < order; k++) {
      Arrays.fill(work, 0);
      work[k] = 1;
      solve(work);
      System.arraycopy(work, 0, inverse.data, k * order, order);
    }
    return inverse;
  }

  public DMatrixRMaj inverse() {
    return invert(new DMatrixRMaj(order, order));
  }

  public double logDeterminant() {
    double sum = 0;
    for (int k = 0; k < order; k++) {
      sum += Math.log(pivot(k));
    }
    return 2 * sum;
  }
}
