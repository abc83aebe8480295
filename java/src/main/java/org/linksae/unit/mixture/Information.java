package org.linksae.unit.mixture;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;

/** Repairs an observed information matrix, so that it can be inverted. */
final class Information {
  /** Smaller eigenvalues of the scaled matrix are flat directions, as of a logit running off. */
  private static final double FLAT = 1e-12;

  private Information() {}

  /**
   * Replaces each eigenvalue by its size, so that a Newton step leads away from a saddle point, and
   * returns whether none was negative.
   */
  static boolean makePositive(DMatrixRMaj information, Cholesky cholesky) {
    for (int k = 0; k < information.numRows; k++) {
      // A rate whose links are all safe has no information and no gradient; it stays put.
      if (information.get(k, k) == 0) {
        information.set(k, k, 1);
      }
    }
    return cholesky.factor(information)
        || (Vectors.allFinite(information.data) && reflect(information));
  }

  private static boolean reflect(DMatrixRMaj information) {
    double[] scales = new double[information.numRows];
    Arrays.setAll(scales, k -> Math.sqrt(Math.abs(information.get(k, k))));
    CommonOps_DDRM.divideRows(scales, information);
    CommonOps_DDRM.divideCols(information, scales);
    Matrices.Spectrum spectrum = Matrices.spectrum(information);
    information.zero();
    for (int k = 0; k < scales.length; k++) {
      double size = Math.max(FLAT, Math.abs(spectrum.values()[k]));
      Matrices.addOuter(size, spectrum.vectors()[k], information);
    }
    CommonOps_DDRM.multRows(scales, information);
    CommonOps_DDRM.multCols(information, scales);
    return Arrays.stream(spectrum.values()).allMatch(value -> value > -FLAT);
  }
}
