package org.linksae.unit.eblup;

import java.util.Optional;
import org.linksae.Internal;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.unit.UnitFit;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;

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
    Optional<TermEstimates> terms,
    double[] parameters)
    implements UnitFit {
  /** Reports a fitted model in the caller's rows and columns. */
  @Internal
  public static EblupFit of(
      LikelihoodFit fit,
      boolean withTerms,
      int areaCount,
      AreaEstimates estimates,
      FitStatus status) {
    UnitDesign design = fit.design();
    Variances variances = fit.variances();
    TermEstimates terms =
        new TermEstimates(
            design.zBasis().originalCovariance(variances.effects()),
            fit.originalEffects(areaCount),
            variances.power(),
            Math.sqrt(fit.uncertainty().power()));
    return new EblupFit(
        estimates,
        Coefficients.from(
            design.sample().basis(), fit.coefficients(), fit.uncertainty().coefficients()),
        terms.effectCovariance()[0],
        variances.unit(-design.logCentre()),
        terms.effects()[0],
        design.sample().toRows(fit.fitted()),
        fit.logLikelihood(),
        fit.mismatch(),
        status,
        withTerms ? Optional.of(terms) : Optional.empty(),
        fit.parameters());
  }

  /** Returns this fit as the part of a larger one. */
  @Internal
  public EblupFit completed(AreaEstimates replaced, double[] allParameters) {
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
        terms,
        allParameters);
  }
}
