package org.linksae.area.fh;

import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;

/**
 * The result of {@link FayHerriot#fit}.
 *
 * @param estimates on the original scale; everything else is on the model's
 * @param logLikelihood what the method maximised, less any adjustment; NaN if there is none
 * @param fullLogLikelihood the maximum of the full likelihood, by which to compare covariates; NaN
 *     with covariate errors or with sampling variances that depend on the model
 * @param falseZeros the areas that have no MSE, because a variance of zero is not believed of them
 */
public record FayHerriotFit(
    AreaEstimates estimates,
    Coefficients coefficients,
    double areaVariance,
    Used used,
    double logLikelihood,
    double fullLogLikelihood,
    FitStatus status,
    int[] falseZeros) {
  public FayHerriotFit(
      AreaEstimates estimates,
      Coefficients coefficients,
      double areaVariance,
      Used used,
      double logLikelihood,
      double fullLogLikelihood,
      FitStatus status) {
    this(
        estimates,
        coefficients,
        areaVariance,
        used,
        logLikelihood,
        fullLogLikelihood,
        status,
        new int[0]);
  }

  /**
   * The areas to which the model was fitted: those with a positive sampling variance.
   *
   * @param shrinkage the weight B of the regression in the prediction
   * @param shrinkageVariance its posterior variance, or NaN
   */
  public record Used(
      int[] areas,
      double[] response,
      double[] variance,
      double[] fitted,
      double[] effects,
      double[] shrinkage,
      double[] shrinkageVariance) {}
}
