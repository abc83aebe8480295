package org.linksae.unit.nested;

import org.ejml.data.DMatrixRMaj;

/**
 * The fitted parameters of y = x'b + u + e, with b in the sample's basis.
 *
 * @param covariance the covariance of b
 */
public record NestedErrorFit(
    double[] coefficients,
    DMatrixRMaj covariance,
    double areaVariance,
    double unitVariance,
    VarianceUncertainty uncertainty,
    double logLikelihood,
    boolean converged,
    int iterations) {}
