package org.linksae.unit.model.normal.general;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.linksae.data.Notice;
import org.linksae.data.UnitData;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.ClusterPosteriors;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.normal.intercept.ExchangeableFitter;

/**
 * A fitted {@link GeneralModel}. Under survey weights an area's mean gains n/N times the weighted
 * less the plain mean of its residuals, so that it is consistent under the design at any sampling
 * fraction.
 */
final class GeneralFit extends LikelihoodFit {
  private final double logLikelihood;
  private final Variances variances;
  private final double[] linkageVariances;
  private final SurveyWeighting weighting;
  private final Supplier<AreaCovariances> covariances;
  private final Supplier<GeneralMse> errors;

  /** The response less x*'b. */
  private final double[] marginal;

  /** Takes NaN for a log-likelihood that is not known yet. */
  GeneralFit(
      UnitDesign design,
      double[] parameters,
      double logLikelihood,
      FixedPoint.Outcome outcome,
      boolean restricted) {
    super(design, parameters, outcome);
    this.logLikelihood = logLikelihood;
    variances = GeneralModel.variances(design, parameters);
    linkageVariances =
        design.linkageVariances(
            Arrays.copyOfRange(
                parameters, parameters.length - coefficients.length, parameters.length));
    marginal = design.residuals(coefficients);
    weighting = new SurveyWeighting(design, variances, linkageVariances);
    covariances = new Lazy<>(() -> new AreaCovariances(design, variances, linkageVariances));
    errors = new Lazy<>(() -> new GeneralMse(covariances.get(), marginal, restricted));
  }

  @Override
  public Variances variances() {
    return variances;
  }

  @Override
  public double[] effects(int area) {
    if (design.z().length == 1) {
      return new double[] {weighting.effect(area, marginal)};
    }
    return sample.count(area) == 0
        ? new double[design.z().length]
        : covariances.get().effects(area, marginal);
  }

  @Override
  public double[] clusterEffects() {
    return weighting.clusterEffects(marginal);
  }

  @Override
  public ClusterPosteriors clusterPosteriors() {
    return weighting.clusterPosteriors(marginal);
  }

  @Override
  public EffectPosterior posterior(int area, double[] trust) {
    design.priorTrust(area, trust);
    boolean withSlopes = design.z().length > 1 && sample.count(area) > 0;
    return EffectPosterior.normal(
        effects(area)[0],
        withSlopes ? covariances.get().posteriors[area].get(0) : weighting.effectVariance(area));
  }

  @Override
  public void correct(double[] means, PopulationMeans population, Execution execution) {
    if (design.weights().length == 0) {
      return;
    }
    UnitData data = population.data();
    double[] excesses = SurveyWeighting.excesses(design);
    for (int area = 0; area < means.length; area++) {
      if (data.unsampledShare(area) > 0) {
        means[area] += sample.dot(area, excesses, marginal) / data.size(area);
      }
    }
  }

  @Override
  public double logLikelihood() {
    return Double.isNaN(logLikelihood) ? errors.get().logLikelihood : logLikelihood;
  }

  @Override
  public Uncertainty uncertainty() {
    return errors.get().uncertainty();
  }

  @Override
  public MeanError meanError(PopulationMeans population) {
    return errors.get().new OfMeans(population).error();
  }

  @Override
  public List<Notice> notices() {
    return ExchangeableFitter.notices(
        variances.unit(), variances.unit() + Vectors.mean(linkageVariances));
  }
}
