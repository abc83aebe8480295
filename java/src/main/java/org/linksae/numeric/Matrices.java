package org.linksae.numeric;

import java.util.Objects;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.EigenDecomposition_F64;

/** Operations on small square matrices. */
public final class Matrices {
  private Matrices() {}

  /** Eigenvalues, in no order, and a unit eigenvector for each. */
  public record Spectrum(double[] values, double[][] vectors) {}

  /** Returns a' M b, over the leading rows and columns that the vectors cover. */
  public static double form(double[] a, DMatrixRMaj matrix, double[] b) {
    double sum = 0;
    for (int k = 0; k < a.length; k++) {
      double row = 0;
      for (int l = 0; l < b.length; l++) {
        row += matrix.data[k * matrix.numCols + l] * b[l];
      }
      sum += a[k] * row;
    }
    return sum;
  }

  /** Writes M x to {@code product}. */
  public static void multiply(DMatrixRMaj matrix, double[] x, double[] product) {
    for (int k = 0; k < product.length; k++) {
      double sum = 0;
      for (int l = 0; l < x.length; l++) {
        sum += matrix.data[k * matrix.numCols + l] * x[l];
      }
      product[k] = sum;
    }
  }

  /** Adds {@code factor * x x'}. */
  public static void addOuter(double factor, double[] x, DMatrixRMaj sum) {
    for (int k = 0; k < x.length; k++) {
      for (int l = 0; l < x.length; l++) {
        sum.data[k * sum.numCols + l] += factor * x[k] * x[l];
      }
    }
  }

  /** Returns tr(A B) for symmetric A and the leading block of B of the same order. */
  public static double traceOfProduct(DMatrixRMaj a, DMatrixRMaj b) {
    double trace = 0;
    for (int k = 0; k < a.numRows; k++) {
      for (int l = 0; l < a.numCols; l++) {
        trace += a.unsafe_get(k, l) * b.unsafe_get(k, l);
      }
    }
    return trace;
  }

  /** Returns bread * filling * bread'. */
  public static DMatrixRMaj sandwich(DMatrixRMaj bread, DMatrixRMaj filling) {
    return CommonOps_DDRM.multTransB(CommonOps_DDRM.mult(bread, filling, null), bread, null);
  }

  /** Returns the leading block of the given order. */
  public static DMatrixRMaj leading(DMatrixRMaj matrix, int order) {
    return CommonOps_DDRM.extract(matrix, 0, order, 0, order);
  }

  /** Returns the eigendecomposition of a finite symmetric matrix. */
  public static Spectrum spectrum(DMatrixRMaj symmetric) {
    int order = symmetric.numRows;
    EigenDecomposition_F64<DMatrixRMaj> eigen = DecompositionFactory_DDRM.eig(order, true, true);
    if (!eigen.decompose(symmetric.copy())) {
      throw new ArithmeticException("the eigendecomposition did not converge");
    }
    double[] values = new double[order];
    double[][] vectors = new double[order][];
    for (int k = 0; k < order; k++) {
      values[k] = eigen.getEigenvalue(k).real;
      vectors[k] = Objects.requireNonNull(eigen.getEigenVector(k)).data.clone();
    }
    return new Spectrum(values, vectors);
  }
}
