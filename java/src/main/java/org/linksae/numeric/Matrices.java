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
      sum += a[k] * rowTimes(matrix, k, b);
    }
    return sum;
  }

  /** Writes M x to {@code product}. */
  public static void multiply(DMatrixRMaj matrix, double[] x, double[] product) {
    for (int k = 0; k < product.length; k++) {
      product[k] = rowTimes(matrix, k, x);
    }
  }

  /** Four running sums, as in {@link Vectors#dot}. */
  private static double rowTimes(DMatrixRMaj matrix, int row, double[] x) {
    double[] data = matrix.data;
    int start = row * matrix.numCols;
    double s0 = 0;
    double s1 = 0;
    double s2 = 0;
    double s3 = 0;
    int l = 0;
    for (; x.length >= Combinations.WIDE && l < x.length - 3; l += 4) {
      s0 += data[start + l] * x[l];
      s1 += data[start + l + 1] * x[l + 1];
      s2 += data[start + l + 2] * x[l + 2];
      s3 += data[start + l + 3] * x[l + 3];
    }
    for (; l < x.length; l++) {
      s0 += data[start + l] * x[l];
    }
    return (s0 + s1) + (s2 + s3);
  }

  /** Adds the sum over j of factors[j] left[j] right[j]'. */
  public static void addOuters(
      double[] factors, double[][] left, double[][] right, DMatrixRMaj sum) {
    int width = sum.numCols;
    double[] scaled = new double[factors.length];
    double[] row = new double[width];
    for (int k = 0; k < sum.numRows; k++) {
      for (int j = 0; j < scaled.length; j++) {
        scaled[j] = factors[j] * left[j][k];
      }
      System.arraycopy(sum.data, k * width, row, 0, width);
      if (width >= Combinations.WIDE) {
        Combinations.add(scaled, right, 0, scaled.length, row, 0, width);
      } else {
        for (int l = 0; l < width; l++) {
          for (int j = 0; j < scaled.length; j++) {
            row[l] += scaled[j] * right[j][l];
          }
        }
      }
      System.arraycopy(row, 0, sum.data, k * width, width);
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
    if (bread.numRows < Combinations.WIDE) {
      return CommonOps_DDRM.multTransB(CommonOps_DDRM.mult(bread, filling, null), bread, null);
    }
    return wideProduct(wideProduct(bread, filling), CommonOps_DDRM.transpose(bread, null));
  }

  private static DMatrixRMaj wideProduct(DMatrixRMaj a, DMatrixRMaj b) {
    return new DMatrixRMaj(combine(a.get2DData(), b.get2DData()));
  }

  /** Adds the sum over j of factors[j] vectors[j] to {@code sum[from, to)}. */
  public static void addCombination(
      double[] factors, double[][] vectors, double[] sum, int from, int to) {
    Combinations.add(factors, vectors, 0, vectors.length, sum, from, to);
  }

  /** Returns, for each array of factors, that combination of the vectors. */
  public static double[][] combine(double[][] factors, double[][] vectors) {
    double[][] sums = new double[factors.length][vectors.length == 0 ? 0 : vectors[0].length];
    for (int k = 0; k < sums.length; k++) {
      addCombination(factors[k], vectors, sums[k], 0, sums[k].length);
    }
    return sums;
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
