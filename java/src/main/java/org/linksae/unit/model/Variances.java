package org.linksae.unit.model;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.NewVectors;

/**
 * The variance parameters. As a vector they are the lower triangle of the area effects' covariance
 * S by rows, then s2e, then the power d if it is estimated, then s2v if there are clusters.
 */
public record Variances(DMatrixRMaj effects, double unit, double power, double cluster) {
  public Variances(DMatrixRMaj effects, double unit, double power) {
    this(effects, unit, power, 0);
  }

  public static Variances ofIntercept(double area, double unit) {
    return new Variances(new DMatrixRMaj(new double[][] {{area}}), unit, 1);
  }

  /** Reads s2u and s2e from the end of the parameters. */
  public static Variances endingOf(double[] parameters) {
    return ofIntercept(parameters[parameters.length - 2], parameters[parameters.length - 1]);
  }

  /** Reads what {@link #packed} wrote, starting at {@code from}. */
  public static Variances unpack(double[] packed, int from, int order) {
    int end = from + order * order;
    return new Variances(
        DMatrixRMaj.wrap(order, order, Arrays.copyOfRange(packed, from, end)),
        packed[end],
        packed[end + 1]);
  }

  public Variances withCluster(double variance) {
    return new Variances(effects, unit, power, variance);
  }

  /** Leaves out s2v. */
  public double[] packed() {
    return NewVectors.joined(effects.data, unit, power);
  }

  /** Returns the variance of the random intercept. */
  public double area() {
    return effects.get(0);
  }

  /** Returns the variance of a unit's error, given its centred log k. */
  public double unit(double logMultiplier) {
    return logMultiplier == 0 ? unit : unit * Math.exp(power * logMultiplier);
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
  public static DMatrixRMaj direction(int parameter, int order) {
    DMatrixRMaj direction = new DMatrixRMaj(order, order);
    for (int k = 0; k < order; k++) {
      if (parameter >= triangle(k) && parameter < triangle(k + 1)) {
        CrossProducts.addSymmetric(direction, k, parameter - triangle(k), 1);
      }
    }
    return direction;
  }

  public Variances moved(int parameter, double step) {
    int first = triangle(effects.numRows);
    return new Variances(
        CommonOps_DDRM.add(effects, step, direction(parameter, effects.numRows), null),
        unit + (parameter == first ? step : 0),
        power + (parameter == first + 1 ? step : 0),
        cluster);
  }
}
