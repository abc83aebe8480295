package org.linksae.unit.mixed;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.numeric.CrossProducts;

/**
 * The variance parameters. As a vector they are the lower triangle of the area effects' covariance
 * S by rows, then s2e, then the power d if it is estimated.
 */
public record Variances(DMatrixRMaj effects, double unit, double power) {
  public static Variances ofIntercept(double area, double unit) {
    return new Variances(new DMatrixRMaj(new double[][] {{area}}), unit, 1);
  }

  public static int triangle(int order) {
    return order * (order + 1) / 2;
  }

  /** Returns the lower triangular matrix whose rows start at {@code packed[from]}, times scale. */
  public static DMatrixRMaj lower(double[] packed, int from, int order, double scale) {
    DMatrixRMaj lower = new DMatrixRMaj(order, order);
    for (int k = 0; k < order; k++) {
      for (int l = 0; l <= k; l++) {
        lower.set(k, l, scale * packed[from + triangle(k) + l]);
      }
    }
    return lower;
  }

  /** Returns L L'. */
  public static DMatrixRMaj square(DMatrixRMaj lower) {
    return CommonOps_DDRM.multTransB(lower, lower, null);
  }

  /** Returns the derivative of S by one parameter, which is zero for s2e and d. */
  static DMatrixRMaj direction(int parameter, int order) {
    DMatrixRMaj direction = new DMatrixRMaj(order, order);
    for (int k = 0; k < order; k++) {
      if (parameter >= triangle(k) && parameter < triangle(k + 1)) {
        CrossProducts.addSymmetric(direction, k, parameter - triangle(k), 1);
      }
    }
    return direction;
  }

  Variances moved(int parameter, double step) {
    int first = triangle(effects.numRows);
    return new Variances(
        CommonOps_DDRM.add(effects, step, direction(parameter, effects.numRows), null),
        unit + (parameter == first ? step : 0),
        power + (parameter == first + 1 ? step : 0));
  }
}
