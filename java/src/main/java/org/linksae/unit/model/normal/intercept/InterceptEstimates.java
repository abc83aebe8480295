package org.linksae.unit.model.normal.intercept;

import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.NewVectors;

/**
 * The fitted parameters of y = x'b + u + e, with b in the sample's basis.
 *
 * @param covariance the covariance of b
 */
public record InterceptEstimates(
    double[] coefficients,
    DMatrixRMaj covariance,
    double areaVariance,
    double unitVariance,
    VarianceUncertainty uncertainty,
    double logLikelihood,
    FixedPoint.Outcome outcome) {
  /** Returns b, s2u and s2e. */
  public double[] parameters() {
    return NewVectors.joined(coefficients, areaVariance, unitVariance);
  }
}
