package org.linksae.numeric;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;

/**
 * Vectors whose outer products add up to a covariance matrix, as many as its rank. They come from
 * Cholesky's method, with the largest share of a variance that is left as each pivot.
 */
public record CovarianceRoot(double[][] vectors, int[] pivots) {
  /** This share of a variance is rounding noise. */
  private static final double NO_VARIANCE = 1e-13;

  /** A matrix that is not finite gives one vector of NaN. */
  public static CovarianceRoot of(DMatrixRMaj covariance) {
    int order = covariance.numRows;
    if (!Vectors.allFinite(covariance.data)) {
      return new CovarianceRoot(new double[][] {NewVectors.filled(order, Double.NaN)}, new int[1]);
    }
    double[] left = new double[order];
    Arrays.setAll(left, k -> covariance.get(k, k));
    double[][] vectors = new double[order][];
    int[] pivots = new int[order];
    int rank = 0;
    for (int pivot = pivot(left, covariance); pivot >= 0; pivot = pivot(left, covariance)) {
      double[] vector = Arrays.copyOfRange(covariance.data, pivot * order, (pivot + 1) * order);
      eliminate(vectors, pivot, vectors, rank, vector);
      Vectors.scale(1 / Math.sqrt(left[pivot]), vector);
      Vectors.addSquares(-1, vector, left);
      left[pivot] = 0;
      pivots[rank] = pivot;
      vectors[rank++] = vector;
    }
    return new CovarianceRoot(Arrays.copyOf(vectors, rank), Arrays.copyOf(pivots, rank));
  }

  private static int pivot(double[] left, DMatrixRMaj covariance) {
    int pivot = -1;
    double largest = NO_VARIANCE;
    for (int k = 0; k < left.length; k++) {
      if (left[k] > 0 && left[k] / covariance.get(k, k) > largest) {
        largest = left[k] / covariance.get(k, k);
        pivot = k;
      }
    }
    return pivot;
  }

  /** Subtracts the first so many {@code earlier}, each times its vector's entry at the pivot. */
  private static void eliminate(
      double[][] vectors, int pivot, double[][] earlier, int count, double[] from) {
    double[] factors = new double[count];
    Arrays.setAll(factors, k -> -vectors[k][pivot]);
    Combinations.add(factors, earlier, 0, count, from, 0, from.length);
  }

  /** Returns vectors whose products with the root's are the identity matrix. */
  public double[][] dual() {
    double[][] dual = new double[vectors.length][];
    for (int k = 0; k < dual.length; k++) {
      dual[k] = new double[vectors[k].length];
      dual[k][pivots[k]] = 1;
      eliminate(vectors, pivots[k], dual, k, dual[k]);
      Vectors.scale(1 / vectors[k][pivots[k]], dual[k]);
    }
    return dual;
  }
}
