package org.linksae.unit.glmm;

import java.util.Optional;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.FittedState;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.unit.UnitFit;

/**
 * The result of {@link Glmm#fit}. Coefficients and effects are on the scale of the link.
 *
 * @param estimates of the areas, then of any groups
 * @param dispersion a of a negative binomial's variance m + a m^2, or NaN
 * @param areaEffects by area, zero where there is no sample
 * @param effectErrors their posterior standard deviations
 * @param fitted by row, the mean at its own covariates and its area's effect
 * @param expected by row, the mean of its response, whose link may be wrong
 * @param variances by row, the variance of that response
 * @param mismatch present under an in-area linkage model whose rates are known or could be
 *     estimated
 */
public record GlmmFit(
    AreaEstimates estimates,
    Coefficients coefficients,
    double areaVariance,
    double dispersion,
    double[] areaEffects,
    double[] effectErrors,
    double[] fitted,
    double[] expected,
    double[] variances,
    double logLikelihood,
    Optional<MismatchEstimates> mismatch,
    FitStatus status,
    double[] parameters,
    FittedState state)
    implements UnitFit {}
