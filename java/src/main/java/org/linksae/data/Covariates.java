package org.linksae.data;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.numeric.Basis;
import org.linksae.numeric.DesignMatrix;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * Rows of covariates, stored by column, with an offset: a covariate whose coefficient is one. The
 * arrays are shared, not copied, so do not change them afterwards.
 */
public record Covariates(DesignMatrix matrix, double[] offset) {
  @Internal
  public Covariates {
    LinksaeException.require(matrix.width() > 0, "The model needs an intercept or a covariate.");
    LinksaeException.require(matrix.stored().rows() == offset.length, UNEQUAL);
  }

  private static final String UNEQUAL = "The columns differ in length.";

  public Covariates(double[][] columns, double[] offset) {
    this(DesignMatrix.of(columns), offset);
    for (double[] column : columns) {
      LinksaeException.require(column.length == offset.length, UNEQUAL);
    }
  }

  /** Returns the covariates without the offset, with the operations that suit wide ones too. */
  @Internal
  @Override
  public DesignMatrix matrix() {
    return matrix;
  }

  public double[][] columns() {
    return matrix.columns();
  }

  /** Returns the covariates with these columns. An intercept is a column of ones. */
  public static Covariates of(double[]... columns) {
    return new Covariates(columns, new double[columns.length == 0 ? 0 : columns[0].length]);
  }

  public Covariates withOffset(double[] offset) {
    return new Covariates(matrix, offset);
  }

  public int rows() {
    return offset.length;
  }

  public int width() {
    return matrix.width();
  }

  /** Returns x'b plus the offset, for one row. */
  @Internal
  public double predict(int row, double[] coefficients) {
    double[][] columns = columns();
    double sum = offset[row];
    for (int k = 0; k < columns.length; k++) {
      sum += columns[k][row] * coefficients[k];
    }
    return sum;
  }

  /** Writes x'b plus the offset to the same rows of {@code out}. */
  @Internal
  public void predict(double[] coefficients, double[] out, int from, int to) {
    System.arraycopy(offset, from, out, from, to - from);
    matrix.addProduct(coefficients, out, from, to);
  }

  @Internal
  public double[] predict(double[] coefficients) {
    double[] out = new double[rows()];
    predict(coefficients, out, 0, rows());
    return out;
  }

  /** Returns a copy of these rows in the basis. */
  @Internal
  public Covariates in(Basis basis) {
    LinksaeException.require(
        width() == basis.change().numRows, "The sample and population differ in their covariates.");
    double[][] converted = Arrays.stream(columns()).map(double[]::clone).toArray(double[][]::new);
    basis.convert(converted);
    return new Covariates(converted, offset);
  }

  /** Returns a copy of these rows. */
  @Internal
  public Covariates pick(int[] rows) {
    return new Covariates(matrix.pick(rows), NewVectors.pick(offset, rows));
  }

  @Internal
  public void requireFinite(String owner) {
    LinksaeException.require(
        Vectors.allFinite(offset) && matrix.allFinite(),
        "The covariates of the " + owner + " have missing or infinite values.");
  }
}
