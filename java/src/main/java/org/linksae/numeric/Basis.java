package org.linksae.numeric;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;

/**
 * The change of variables Z = X M that makes a design's columns orthogonal with unit mean square.
 * Estimators work on Z, so the units and origins of the covariates cost them no accuracy. M comes
 * from centring and Cholesky QR, repeated once where the design is ill-conditioned.
 */
public final class Basis {
  /** The share of a column's norm that must lie outside the span of the columns before it. */
  private static final double COLLINEAR = 1e-9;

  private static final double ROUNDING = 1e-14;
  private static final double WELL_CONDITIONED = 1e-3;

  private final int constantColumn;
  private final double[] centres;
  private final List<DMatrixRMaj> factors = new ArrayList<>();
  private final DMatrixRMaj change;

  /**
   * Overwrites the columns X with Z, and returns the basis.
   *
   * @throws LinksaeException if columns are collinear or outnumber the rows
   */
  public static Basis orthonormalise(double[][] columns) {
    LinksaeException.require(columns.length > 0, "The model needs an intercept or a covariate.");
    LinksaeException.require(
        columns[0].length > columns.length,
        "The model has "
            + columns.length
            + " coefficients and only "
            + columns[0].length
            + " usable rows. Use fewer covariates.");
    return new Basis(columns);
  }

  private Basis(double[][] columns) {
    int width = columns.length;
    constantColumn =
        IntStream.range(0, width)
            .filter(k -> columns[k][0] != 0 && Vectors.isConstant(columns[k]))
            .findFirst()
            .orElse(-1);
    centres = new double[width];
    for (int k = 0; k < width && constantColumn >= 0; k++) {
      double centre = Vectors.isConstant(columns[k]) ? columns[k][0] : Vectors.mean(columns[k]);
      centres[k] = k == constantColumn ? 0 : centre / columns[constantColumn][0];
    }
    centre(columns);
    double[] independent = orthogonalise(columns);
    if (IntStream.range(0, width).anyMatch(k -> independent[k] < WELL_CONDITIONED)) {
      double[] refined = orthogonalise(columns);
      int[] collinear =
          IntStream.range(0, width)
              .filter(k -> refined[k] == 0 || independent[k] * factors.get(1).get(k, k) < COLLINEAR)
              .toArray();
      if (collinear.length > 0) {
        throw new LinksaeException(
            "These covariates are constant, or collinear with the others: {columns}. "
                + "Remove them from the formula.",
            collinear);
      }
    }
    double[][] identity = new double[width][width];
    for (int k = 0; k < width; k++) {
      identity[k][k] = 1;
    }
    convert(identity);
    change = new DMatrixRMaj(identity);
    CommonOps_DDRM.transpose(change);
  }

  /** One pass of Cholesky QR. Returns the share of each column's norm that was new. */
  private double[] orthogonalise(double[][] columns) {
    int width = columns.length;
    DMatrixRMaj factor = new DMatrixRMaj(width, width);
    CrossProducts.add(columns, 0, columns[0].length, factor);
    CommonOps_DDRM.divide(factor, columns[0].length);
    double[] independent = new double[width];
    // Not a library Cholesky: this one must carry on past a dependent column, to name them all.
    for (int k = 0; k < width; k++) {
      double square = factor.get(k, k);
      for (int l = 0; l <= k; l++) {
        double rest = factor.get(k, l);
        for (int j = 0; j < l; j++) {
          rest -= factor.unsafe_get(k, j) * factor.unsafe_get(l, j);
        }
        if (l < k) {
          factor.set(k, l, independent[l] > Math.sqrt(ROUNDING) ? rest / factor.get(l, l) : 0);
        } else {
          independent[k] = square > 0 ? Math.sqrt(Math.max(rest / square, ROUNDING)) : 0;
          factor.set(k, k, square > 0 ? independent[k] * Math.sqrt(square) : 1);
        }
      }
    }
    factors.add(factor);
    divide(columns, factor);
    return independent;
  }

  private void centre(double[][] columns) {
    for (int k = 0; k < columns.length; k++) {
      if (centres[k] != 0) {
        Vectors.addScaled(-centres[k], columns[constantColumn], columns[k]);
      }
    }
  }

  private static void divide(double[][] columns, DMatrixRMaj lower) {
    int rows = columns[0].length;
    for (int from = 0; from < rows; from += CrossProducts.TILE) {
      int to = Math.min(rows, from + CrossProducts.TILE);
      for (int k = 0; k < columns.length; k++) {
        for (int l = 0; l < k; l++) {
          Vectors.addScaled(-lower.unsafe_get(k, l), columns[l], columns[k], from, to);
        }
        Vectors.scale(1 / lower.unsafe_get(k, k), columns[k], from, to);
      }
    }
  }

  /** Overwrites other rows of the same covariates, given as columns, with their values in Z. */
  public void convert(double[][] columns) {
    centre(columns);
    for (DMatrixRMaj factor : factors) {
      divide(columns, factor);
    }
  }

  /** Returns the matrix M of Z = X M. */
  public DMatrixRMaj change() {
    return change;
  }

  /** Returns the coefficients of X that correspond to these coefficients of Z. */
  public double[] originalCoefficients(double[] coefficients) {
    double[] original = new double[centres.length];
    Matrices.multiply(change, coefficients, original);
    return original;
  }

  /** Returns the covariance of the coefficients of X, from that of the coefficients of Z. */
  public double[] originalCovariance(DMatrixRMaj covariance) {
    return Matrices.sandwich(change, covariance).data;
  }

  /** Returns log |X' A X| - log |Z' A Z|, which a restricted likelihood needs. */
  public double logDeterminantShift() {
    double sum = 0;
    for (DMatrixRMaj factor : factors) {
      for (int k = 0; k < centres.length; k++) {
        sum += 2 * Math.log(factor.get(k, k));
      }
    }
    return sum;
  }
}
