package org.linksae.linkage;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.Internal;
import org.linksae.data.Covariates;
import org.linksae.data.Population;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.Vectors;

/** Means and centred products of covariates by cell. The offset counts as a last covariate. */
@Internal
public final class CellMoments {
  private CellMoments() {}

  /** Returns the size and covariate means of each cell. */
  public static Population summarise(Covariates rows, int[] cell) {
    double[] sizes = new double[Arrays.stream(cell).max().orElse(-1) + 1];
    for (int code : cell) {
      sizes[code]++;
    }
    double[][] means = new double[rows.width() + 1][sizes.length];
    for (int k = 0; k < means.length; k++) {
      double[] column = column(rows, k);
      for (int row = 0; row < cell.length; row++) {
        means[k][cell[row]] += column[row];
      }
      for (int code = 0; code < sizes.length; code++) {
        means[k][code] /= sizes[code];
      }
    }
    return Population.of(
        sizes, new Covariates(Arrays.copyOf(means, rows.width()), means[rows.width()]));
  }

  /**
   * Returns, for each pair k >= l of covariates in turn, each cell's sum of (x_k - mean_k)(x_l -
   * mean_l). Sums from separate runs of rows add up.
   */
  public static double[][] sumProducts(Covariates rows, int[] cell, Covariates cellMeans) {
    return sumProducts(rows, cell, cellMeans, cell, cellMeans.rows());
  }

  /** As above, but summed by {@code group} while centred by {@code cell}. */
  static double[][] sumProducts(
      Covariates rows, int[] cell, Covariates cellMeans, int[] group, int groupCount) {
    int width = rows.width() + 1;
    double[][] products = new double[width * (width + 1) / 2][groupCount];
    double[][] deviations = new double[width][Math.min(CrossProducts.TILE, cell.length)];
    boolean[] varies = new boolean[width];
    for (int from = 0; from < cell.length; from += CrossProducts.TILE) {
      int length = Math.min(cell.length - from, CrossProducts.TILE);
      boolean oneGroup = true;
      for (int i = 0; i < length; i++) {
        oneGroup &= group[from + i] == group[from];
      }
      int pair = 0;
      for (int k = 0; k < width; k++) {
        varies[k] =
            centre(column(rows, k), column(cellMeans, k), cell, from, length, deviations[k]);
        for (int l = 0; l <= k; l++) {
          double[] sums = products[pair++];
          if (varies[k] && varies[l] && oneGroup) {
            sums[group[from]] += Vectors.dot(deviations[k], deviations[l], 0, length);
          } else if (varies[k] && varies[l]) {
            addByGroup(deviations[k], deviations[l], group, from, length, sums);
          }
        }
      }
    }
    return products;
  }

  /** Writes a tile of deviations, and returns whether any is not zero. */
  private static boolean centre(
      double[] column, double[] means, int[] cell, int from, int length, double[] deviations) {
    boolean varies = false;
    for (int i = 0; i < length; i++) {
      deviations[i] = column[from + i] - means[cell[from + i]];
      varies |= deviations[i] != 0;
    }
    return varies;
  }

  private static void addByGroup(
      double[] a, double[] b, int[] group, int from, int length, double[] sums) {
    for (int i = 0; i < length; i++) {
      sums[group[from + i]] += a[i] * b[i];
    }
  }

  /** Returns one group's sums of products over a count, as a symmetric matrix. */
  static DMatrixRMaj covariance(double[][] products, int group, double count, int width) {
    DMatrixRMaj covariance = new DMatrixRMaj(width, width);
    int pair = 0;
    for (int k = 0; k < width; k++) {
      for (int l = 0; l <= k; l++) {
        CrossProducts.addSymmetric(covariance, k, l, products[pair++][group] / count);
      }
    }
    return covariance;
  }

  static double[] column(Covariates rows, int k) {
    return k < rows.width() ? rows.columns()[k] : rows.offset();
  }
}
