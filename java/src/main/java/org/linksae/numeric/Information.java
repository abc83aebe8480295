package org.linksae.numeric;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import org.ejml.data.DMatrixRMaj;

/**
 * Repairs an observed information matrix by replacing each eigenvalue, after scaling, by its size.
 */
public final class Information {
  /**
   * Smaller eigenvalues are flat directions, as of a logit running off: in a search, and in an
   * inverse.
   */
  private static final double FLAT = 1e-12;

  private static final double FLAT_IN_INVERSE = 1e-8;

  private Information() {}

  /** Returns the inverse, or NaN throughout if the point is no maximum. Overwrites its argument. */
  public static DMatrixRMaj inverseAtMaximum(DMatrixRMaj information) {
    Cholesky cholesky = new Cholesky(information.numRows);
    if (makePositive(information, cholesky) && cholesky.factor(information)) {
      return cholesky.inverse();
    }
    Arrays.fill(information.data, Double.NaN);
    return information;
  }

  /**
   * Repairs the matrix, so that a Newton step leads away from a saddle point, and returns whether
   * no eigenvalue was negative.
   */
  public static boolean makePositive(DMatrixRMaj information, Cholesky cholesky) {
    for (int k = 0; k < information.numRows; k++) {
      // A rate whose links are all safe has no information and no gradient; it stays put.
      if (information.get(k, k) == 0) {
        information.set(k, k, 1);
      }
    }
    if (cholesky.factor(information)) {
      return true;
    }
    return Vectors.allFinite(information.data)
        && Arrays.stream(rebuild(information, 1, size -> Math.max(FLAT, size)))
            .allMatch(value -> value > -FLAT);
  }

  /**
   * Returns the inverse of the repaired matrix, with flat directions left out. A matrix that is not
   * finite gives NaN.
   */
  public static DMatrixRMaj positiveInverse(DMatrixRMaj matrix) {
    DMatrixRMaj inverse = matrix.copy();
    if (Vectors.allFinite(matrix.data)) {
      rebuild(inverse, -1, size -> size > FLAT_IN_INVERSE ? 1 / size : 0);
    } else {
      Arrays.fill(inverse.data, Double.NaN);
    }
    return inverse;
  }

  /**
   * Overwrites the matrix, with its scales to this power and its eigenvalues changed, and returns
   * those that it had.
   */
  private static double[] rebuild(DMatrixRMaj matrix, int power, DoubleUnaryOperator ofSize) {
    int order = matrix.numRows;
    double[] scales = new double[order];
    Arrays.setAll(scales, k -> matrix.get(k, k) == 0 ? 1 : Math.sqrt(Math.abs(matrix.get(k, k))));
    Arrays.setAll(matrix.data, at -> matrix.data[at] / (scales[at / order] * scales[at % order]));
    Matrices.Spectrum spectrum = Matrices.spectrum(matrix);
    matrix.zero();
    for (int k = 0; k < order; k++) {
      double[] vector = spectrum.vectors()[k];
      Arrays.setAll(vector, l -> vector[l] * Math.pow(scales[l], power));
      Matrices.addOuter(ofSize.applyAsDouble(Math.abs(spectrum.values()[k])), vector, matrix);
    }
    return spectrum.values();
  }
}
