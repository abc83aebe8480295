package org.linksae.numeric;

import java.util.ArrayList;
import java.util.Arrays;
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

  /** How much M may magnify the rounding errors in the products of a sparse design. */
  private static final double MOST_MAGNIFICATION = 1e6;

  private final int constantColumn;
  private final double[] centres;
  private final List<DMatrixRMaj> factors = new ArrayList<>();
  private final DMatrixRMaj change;

  /** A design in its basis. */
  public record Orthonormal(Basis basis, DesignMatrix matrix) {}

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
    Basis basis = new Basis(StoredRows.dense(columns));
    basis.makeOrthonormal(columns);
    return basis;
  }

  /**
   * Returns these rows of a design, in their own basis. A sparse design stays sparse unless it is
   * ill-conditioned.
   *
   * @throws LinksaeException if columns are collinear or outnumber the rows
   */
  public static Orthonormal of(DesignMatrix design, int[] rows) {
    StoredRows given = design.unchanged().compacted();
    if (given.isSparse() && rows.length > given.width()) {
      StoredRows picked = given.pick(rows);
      Basis basis = new Basis(picked);
      double[][] change = basis.sparseChange(picked);
      if (change.length > 0) {
        return new Orthonormal(basis, new DesignMatrix(picked, change));
      }
    }
    double[][] columns = given.pick(rows).columns();
    return new Orthonormal(orthonormalise(columns), DesignMatrix.of(columns));
  }

  /** Finds the centres. */
  private Basis(StoredRows rows) {
    int width = rows.width();
    constantColumn =
        IntStream.range(0, width)
            .filter(k -> isConstant(rows, k) && rows.fullColumn(k)[0] != 0)
            .findFirst()
            .orElse(-1);
    change = new DMatrixRMaj(width, width);
    centres = new double[width];
    if (constantColumn >= 0) {
      rows.addSums(0, rows.rows(), centres);
      for (int k = 0; k < width; k++) {
        double centre = isConstant(rows, k) ? rows.fullColumn(k)[0] : centres[k] / rows.rows();
        centres[k] = k == constantColumn ? 0 : centre / rows.fullColumn(constantColumn)[0];
      }
    }
  }

  private static boolean isConstant(StoredRows rows, int column) {
    return rows.isFull(column) && Vectors.isConstant(rows.fullColumn(column));
  }

  /**
   * Centres the full columns in place, which gives S. Returns the rows of the M of Z = S M, or none
   * if sums over S would lose too many digits on their way through it.
   */
  private double[][] sparseChange(StoredRows rows) {
    int width = centres.length;
    double[] remaining = centres.clone();
    for (int k = 0; k < width; k++) {
      if (centres[k] != 0 && rows.isFull(k)) {
        Vectors.addScaled(-centres[k], rows.fullColumn(constantColumn), rows.fullColumn(k));
        remaining[k] = 0;
      }
    }
    DMatrixRMaj products = DesignMatrix.of(rows).products(NewVectors.filled(rows.rows(), 1));
    CommonOps_DDRM.divide(products, rows.rows());
    double[][] centring = identity(width);
    if (constantColumn >= 0) {
      Vectors.addScaled(-1, remaining, centring[constantColumn]);
    }
    DMatrixRMaj factor = new DesignMatrix(rows, centring).fromStored(products);
    if (Arrays.stream(factorise(factor)).anyMatch(share -> !(share >= WELL_CONDITIONED))) {
      return new double[0][];
    }
    double[][] columns = transposed(centring);
    divide(columns, factor);
    for (double[] column : columns) {
      double magnification = 0;
      for (int k = 0; k < width; k++) {
        magnification += column[k] * column[k] * products.unsafe_get(k, k);
      }
      if (!(magnification < MOST_MAGNIFICATION)) {
        return new double[0][];
      }
    }
    setChange();
    return transposed(columns);
  }

  private void makeOrthonormal(double[][] columns) {
    int width = columns.length;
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
    setChange();
  }

  private void setChange() {
    double[][] columns = identity(centres.length);
    convert(columns);
    change.set(transposed(columns));
  }

  private static double[][] identity(int order) {
    double[][] identity = new double[order][order];
    for (int k = 0; k < order; k++) {
      identity[k][k] = 1;
    }
    return identity;
  }

  private static double[][] transposed(double[][] square) {
    double[][] transposed = new double[square.length][square.length];
    for (int k = 0; k < square.length; k++) {
      for (int l = 0; l < square.length; l++) {
        transposed[l][k] = square[k][l];
      }
    }
    return transposed;
  }

  /** One pass of Cholesky QR. Returns the share of each column's norm that was new. */
  private double[] orthogonalise(double[][] columns) {
    DMatrixRMaj factor = new DMatrixRMaj(columns.length, columns.length);
    CrossProducts.add(columns, 0, columns[0].length, factor);
    CommonOps_DDRM.divide(factor, columns[0].length);
    double[] independent = factorise(factor);
    divide(columns, factor);
    return independent;
  }

  /** Overwrites mean products with their factor, keeps it, and returns those shares. */
  private double[] factorise(DMatrixRMaj factor) {
    int width = factor.numRows;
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
