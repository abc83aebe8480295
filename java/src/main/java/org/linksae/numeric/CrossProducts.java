package org.linksae.numeric;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import org.ejml.data.DMatrixRMaj;

/** Accumulates X'X and X'WX from columns, a cache-sized tile at a time. One for each thread. */
public final class CrossProducts {
  public static final int TILE = 512;
  private static final int WIDE_TILE = 32;

  private final double[] weighted = new double[TILE];

  /** Adds X'X over rows {@code [from, to)} to the symmetric {@code sum}. */
  public static void add(double[][] columns, int from, int to, DMatrixRMaj sum) {
    if (isWide(columns, to - from)) {
      addWide(columns, row -> 1, from, to, sum);
      return;
    }
    for (int start = from; start < to; start += TILE) {
      int end = Math.min(to, start + TILE);
      for (int k = 0; k < columns.length; k++) {
        for (int l = 0; l <= k; l++) {
          addSymmetric(sum, k, l, Vectors.dot(columns[k], columns[l], start, end));
        }
      }
    }
  }

  /** Returns X' diag(weight) X. */
  public static DMatrixRMaj weighted(double[][] columns, double[] weight) {
    DMatrixRMaj sum = new DMatrixRMaj(columns.length, columns.length);
    new CrossProducts().add(columns, weight, 0, weight.length, sum);
    return sum;
  }

  /** Returns X'v. */
  public static double[] with(double[][] columns, double[] v) {
    return Arrays.stream(columns).mapToDouble(column -> Vectors.dot(column, v)).toArray();
  }

  /** Adds X' diag(weight) X over rows {@code [from, to)} to the symmetric {@code sum}. */
  public void add(double[][] columns, double[] weight, int from, int to, DMatrixRMaj sum) {
    if (isWide(columns, to - from)) {
      addWide(columns, row -> weight[row], from, to, sum);
      return;
    }
    for (int start = from; start < to; start += TILE) {
      int length = Math.min(to - start, TILE);
      for (int k = 0; k < columns.length; k++) {
        double[] column = columns[k];
        for (int i = 0; i < length; i++) {
          weighted[i] = weight[start + i] * column[start + i];
        }
        for (int l = 0; l <= k; l++) {
          addSymmetric(sum, k, l, dotWeighted(columns[l], start, length));
        }
      }
    }
  }

  private static boolean isWide(double[][] columns, int rows) {
    return Math.min(columns.length, rows) >= Combinations.WIDE;
  }

  /** Turns a tile into rows, and adds each row of the lower triangle as a combination of them. */
  private static void addWide(
      double[][] columns, IntToDoubleFunction weight, int from, int to, DMatrixRMaj sum) {
    int width = columns.length;
    double[][] rows = new double[WIDE_TILE][width];
    double[][] lower = new double[width][];
    Arrays.setAll(lower, k -> new double[k + 1]);
    double[] weights = new double[WIDE_TILE];
    double[] factors = new double[WIDE_TILE];
    for (int start = from; start < to; start += WIDE_TILE) {
      int length = Math.min(to - start, WIDE_TILE);
      for (int i = 0; i < length; i++) {
        weights[i] = weight.applyAsDouble(start + i);
      }
      for (int k = 0; k < width; k++) {
        for (int i = 0; i < length; i++) {
          rows[i][k] = columns[k][start + i];
          factors[i] = weights[i] * rows[i][k];
        }
        Combinations.add(factors, rows, 0, length, lower[k], 0, k + 1);
      }
    }
    for (int k = 0; k < width; k++) {
      addLowerRow(sum, k, lower[k]);
    }
  }

  /** Adds values to a row up to its diagonal, and to their mirror images. */
  static void addLowerRow(DMatrixRMaj sum, int row, double[] values) {
    for (int column = 0; column <= row; column++) {
      addSymmetric(sum, row, column, values[column]);
    }
  }

  private double dotWeighted(double[] column, int start, int length) {
    double[] tile = weighted;
    double s0 = 0;
    double s1 = 0;
    double s2 = 0;
    double s3 = 0;
    int i = 0;
    for (; i < length - 3; i += 4) {
      s0 += tile[i] * column[start + i];
      s1 += tile[i + 1] * column[start + i + 1];
      s2 += tile[i + 2] * column[start + i + 2];
      s3 += tile[i + 3] * column[start + i + 3];
    }
    for (; i < length; i++) {
      s0 += tile[i] * column[start + i];
    }
    return (s0 + s1) + (s2 + s3);
  }

  /** Adds the value at (row, column) and, off the diagonal, at its mirror image. */
  public static void addSymmetric(DMatrixRMaj sum, int row, int column, double value) {
    sum.data[row * sum.numCols + column] += value;
    if (row != column) {
      sum.data[column * sum.numCols + row] += value;
    }
  }
}
