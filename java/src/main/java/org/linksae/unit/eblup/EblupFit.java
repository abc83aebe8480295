package org.linksae.unit.eblup;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.linksae.Internal;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Clusters;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.FittedState;
import org.linksae.data.Sample;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.unit.UnitFit;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.blend.Blend;
import org.linksae.unit.model.blend.BlendedFit;
import org.linksae.unit.model.blend.Candidate;
import org.linksae.unit.model.blend.LinkReport;

/**
 * The result of {@link Eblup#fit}.
 *
 * @param estimates of the areas, then of any groups
 * @param areaEffects by area, zero where there is no sample
 * @param fitted x'b plus the area's and any cluster's effect, by row of the sample
 * @param logLikelihood NaN under hierarchical Bayes, and for a blend
 * @param mismatch present under a mixture
 * @param terms present with weights, unequal variances or slopes
 * @param blendWeights under an {@link AutoLinkage}, those of the uncorrected fit, the in-area
 *     mixture and its form with a varying scale; else empty
 * @param clusters present under the two-fold model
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
    double[] parameters,
    double[] blendWeights,
    Optional<ClusterEstimates> clusters,
    FittedState state)
    implements UnitFit {
  /** Reports a fitted model in the caller's rows and columns. */
  @Internal
  public static EblupFit of(
      LikelihoodFit fit,
      boolean withTerms,
      int areaCount,
      AreaEstimates estimates,
      FitStatus status,
      double[] parameters,
      FittedState state) {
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
        parameters,
        new double[0],
        design.clusters().isEmpty() ? Optional.empty() : Optional.of(ClusterEstimates.of(fit)),
        state);
  }

  /**
   * Reports a blend. Its coefficients, variances and effects are the candidates' weighted means.
   */
  @Internal
  public static EblupFit of(
      BlendedFit<?> fit,
      Blend weighed,
      double level,
      int areaCount,
      AreaEstimates estimates,
      FitStatus status,
      FittedState state) {
    Blend blend = fit.ofParameters(weighed);
    Sample records = fit.links().sample();
    List<LikelihoodFit> fits = fit.candidates().stream().map(Candidate::likelihood).toList();
    double[] coefficients = blend.mean(index -> fits.get(index).coefficients());
    DMatrixRMaj covariance =
        DMatrixRMaj.wrap(
            coefficients.length,
            coefficients.length,
            blend.mean(index -> fits.get(index).uncertainty().coefficients().data));
    for (int index = 0; index < fits.size(); index++) {
      Matrices.addOuter(
          blend.weights()[index],
          NewVectors.difference(fits.get(index).coefficients(), coefficients),
          covariance);
    }
    double[] variances = blend.mean(index -> fits.get(index).variances().packed());
    double[] effects =
        blend.mean(
            index -> fits.get(index).originalEffects(Math.max(areaCount, records.areaCount()))[0]);
    double[] fitted = records.covariates().predict(coefficients);
    for (int area = 0; area < records.areaCount(); area++) {
      for (int unit = records.start(area); unit < records.end(area); unit++) {
        fitted[unit] += effects[area];
      }
    }
    Optional<ClusterEstimates> clusters = Optional.empty();
    Clusters widest = fits.get(fits.size() - 1).design().clusters();
    if (!widest.isEmpty()) {
      int labels = widest.labelCount();
      double[] byLabel =
          blend.mean(
              index -> Arrays.copyOf(ClusterEstimates.of(fits.get(index)).effects(), labels));
      clusters =
          Optional.of(
              new ClusterEstimates(
                  blend.mean(index -> new double[] {fits.get(index).variances().cluster()})[0],
                  byLabel));
      int[] labelOfRow = widest.clustering().ofRow();
      for (int unit = 0; unit < fitted.length; unit++) {
        fitted[unit] +=
            records.rowOf(unit) < labelOfRow.length ? byLabel[labelOfRow[records.rowOf(unit)]] : 0;
      }
    }
    return new EblupFit(
        estimates,
        Coefficients.from(records.basis(), coefficients, covariance),
        variances[0],
        variances[1],
        effects,
        records.toRows(fitted),
        Double.NaN,
        LinkReport.of(fit, blend, level),
        status,
        Optional.empty(),
        fit.parameters(),
        fit.weightsByKind(weighed),
        clusters,
        state);
  }
}
