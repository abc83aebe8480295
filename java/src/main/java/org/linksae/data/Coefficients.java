package org.linksae.data;

import org.ejml.data.DMatrixRMaj;
import org.linksae.Internal;
import org.linksae.numeric.Basis;

/** Regression coefficients, and their covariance matrix flattened row by row. */
public record Coefficients(double[] values, double[] covariance) {
  /** Converts coefficients from the basis that an estimator worked in to the caller's columns. */
  @Internal
  public static Coefficients from(Basis basis, double[] values, DMatrixRMaj covariance) {
    return new Coefficients(
        basis.originalCoefficients(values), basis.originalCovariance(covariance));
  }
}
