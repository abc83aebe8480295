package org.linksae.numeric;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;

/**
 * A design Z = S M, kept as its {@link StoredRows} S and a square M. A change of basis would fill
 * the columns of a wide and sparse design, so it goes into M. Any other design is its own S.
 *
 * <p>A loop over rows can work on S: it takes coefficients through {@link #toStored}, and hands its
 * sums to {@link #fromStored}. Where there is no M, these return their arguments.
 */
public final class DesignMatrix {
  private static final double[][] NO_CHANGE = new double[0][];

  private final StoredRows stored;

  /** The rows of M, and the first nonzero place in each. Later columns of S stay as they are. */
  private final double[][] change;

  private final int[] firsts;
  private final Lazy<double[][]> columns = new Lazy<>(this::multiplyOut);

  DesignMatrix(StoredRows stored, double[][] change) {
    this.stored = stored;
    this.change = change;
    firsts = new int[change.length];
    for (int k = 0; k < firsts.length; k++) {
      while (firsts[k] < firsts.length && change[k][firsts[k]] == 0) {
        firsts[k]++;
      }
    }
  }

  public static DesignMatrix of(StoredRows stored) {
    return new DesignMatrix(stored, NO_CHANGE);
  }

  /** Takes columns, which are not copied. */
  public static DesignMatrix of(double[][] columns) {
    return of(StoredRows.dense(columns));
  }

  public StoredRows stored() {
    return stored;
  }

  /** Returns Z as rows that need no M. */
  StoredRows unchanged() {
    return change.length == 0 ? stored : StoredRows.dense(columns());
  }

  public int width() {
    return stored.width();
  }

  /** Returns the columns of Z. A sparse design makes them at the first call, and keeps them. */
  public double[][] columns() {
    return stored.isDense() ? stored.columns() : columns.get();
  }

  private double[][] multiplyOut() {
    if (change.length == 0) {
      return stored.columns();
    }
    double[][] all = new double[width()][stored.rows()];
    for (int k = 0; k < all.length; k++) {
      double[] unit = new double[all.length];
      unit[k] = 1;
      addProduct(unit, all[k], 0, stored.rows());
    }
    return all;
  }

  public boolean allFinite() {
    return stored.allFinite();
  }

  /** Returns a copy of these rows. */
  public DesignMatrix pick(int[] rows) {
    return new DesignMatrix(stored.pick(rows), change);
  }

  /** Returns Z with a further column, such as residuals, which is not copied. */
  public DesignMatrix with(double[] column) {
    return new DesignMatrix(stored.with(column), change);
  }

  /** Adds Z b to rows {@code [from, to)} of {@code sum}. */
  public void addProduct(double[] b, double[] sum, int from, int to) {
    stored.addProduct(toStored(b), sum, from, to);
  }

  /** Returns Z'v. */
  public double[] totals(double[] v) {
    return totals(v, 0, stored.rows());
  }

  /** Returns Z'v over rows {@code [from, to)}. */
  public double[] totals(double[] v, int from, int to) {
    double[] totals = new double[width()];
    stored.addTotals(v, from, to, totals);
    return fromStored(totals);
  }

  /** Returns the columns' sums over rows {@code [from, to)}. */
  public double[] sums(int from, int to) {
    double[] sums = new double[width()];
    stored.addSums(from, to, sums);
    return fromStored(sums);
  }

  /** Returns Z' diag(weight) Z. */
  public DMatrixRMaj products(double[] weight) {
    DMatrixRMaj products = new DMatrixRMaj(width(), width());
    stored.addProducts(weight, 0, stored.rows(), products);
    return fromStored(products);
  }

  /** Returns M b, the coefficients of S. Entries of b after those of Z are kept. */
  public double[] toStored(double[] b) {
    double[] product = change.length == 0 ? b : b.clone();
    for (int k = 0; k < change.length; k++) {
      product[k] = Vectors.dot(change[k], b, firsts[k], change.length);
    }
    return product;
  }

  /** Returns M't, which turns S'v into Z'v. Entries of t after those of S are kept. */
  public double[] fromStored(double[] totals) {
    if (change.length == 0) {
      return totals;
    }
    double[] product = totals.clone();
    Arrays.fill(product, 0, change.length, 0);
    for (int k = 0; k < change.length; k++) {
      if (totals[k] != 0) {
        Vectors.addScaled(totals[k], change[k], product, firsts[k], change.length);
      }
    }
    return product;
  }

  /**
   * Returns M'AM for a symmetric A, which turns S'WS into Z'WZ. A may have further rows and columns
   * after those of S, for which M is the identity.
   */
  public DMatrixRMaj fromStored(DMatrixRMaj products) {
    if (change.length == 0) {
      return products;
    }
    int order = products.numRows;
    double[][] half = new double[order][];
    Arrays.setAll(
        half, k -> fromStored(Arrays.copyOfRange(products.data, k * order, (k + 1) * order)));
    DMatrixRMaj whole = new DMatrixRMaj(order, order);
    for (int j = 0; j < order; j++) {
      double[] row = j < change.length ? new double[order] : half[j];
      for (int k = 0; k < change.length && j < change.length; k++) {
        if (firsts[k] <= j) {
          Vectors.addScaled(change[k][j], half[k], row, j, order);
        }
      }
      for (int l = j; l < order; l++) {
        CrossProducts.addSymmetric(whole, j, l, row[l]);
      }
    }
    return whole;
  }
}
