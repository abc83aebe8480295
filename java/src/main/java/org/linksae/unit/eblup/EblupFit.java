package org.linksae.unit.eblup;

import java.util.Optional;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.linkage.MismatchEstimates;

/**
 * The result of {@link Eblup#fit}.
 *
 * @param estimates of the areas, then of any groups
 * @param areaEffects by area, zero where there is no sample
 * @param fitted x'b plus the area effect, by row of the sample
 * @param logLikelihood NaN under hierarchical Bayes
 * @param mismatch present under a mixture
 * @param terms present with weights, unequal variances or slopes
 */
public record EblupFit(
    AreaEstimates estimates,
    Coefficients coefficients,
    double areaVariance,
    double unitVariance,
    double[] areaEffects,
    double[] fitted,
    double logLikelihood,
    Optional<MismatchEstimates> mismatch,
    FitStatus status,
    Optional<TermEstimates> terms) {

  EblupFit withEstimates(AreaEstimates replaced) {
    return new EblupFit(
        replaced,
        coefficients,
        areaVariance,
        unitVariance,
        areaEffects,
        fitted,
        logLikelihood,
        mismatch,
        status,
        terms);
  }
}
