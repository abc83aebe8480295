package org.linksae.area.latent;

import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;

/**
 * The result of {@link StructuredFayHerriot} or {@link AreaCounts}. With R responses, each row or
 * contrast i has the entries i R to i R + R - 1, and the coefficients come response by response.
 *
 * @param estimates on the original scale, as are the contrasts; all else is on the model's
 * @param effects in the order given
 * @param fitted the linear predictor, without a Poisson model's offset
 * @param residuals over their standard deviations; NaN without an observation
 * @param logLikelihood what the method maximised
 * @param fullLogLikelihood the maximum of the full likelihood, by which to compare models
 */
public record LatentFit(
    AreaEstimates estimates,
    AreaEstimates contrasts,
    Coefficients coefficients,
    List<FittedEffect> effects,
    double[] fitted,
    double[] residuals,
    double logLikelihood,
    double fullLogLikelihood,
    FitStatus status) {
  /**
   * What is estimated of one effect.
   *
   * @param covariance between the responses, flattened; with one response, the variance
   * @param correlation in space or time; zero if the effect has none
   * @param values the most probable one for each row
   */
  public record FittedEffect(double[] covariance, double correlation, double[] values) {}
}
