package org.linksae.unit.model.normal.intercept;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Covariates;
import org.linksae.data.Notice;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;

/**
 * The fit behind the EBLUP, *EBLUP and **EBLUP of Salvati et al. (2021), (16). The area effect is c
 * sum d_j w_j (y_j - x_j'b), with w = 1 / (s2e + v) and c = s2u / (1 + s2u sum w). The standard
 * form has d = 1 and X* for x; the damped form (19) has d = lambda and the unit's own x.
 */
final class InterceptFit extends LikelihoodFit {
  private final boolean restricted;
  private final Execution execution;
  private final Variances variances;
  final Supplier<InterceptEstimates> estimates;
  final Supplier<Optional<AuditUncertainty>> audit = new Lazy<>(() -> AuditUncertainty.of(this));

  /** The covariates whose residuals give the area effect. */
  final Covariates residualCovariates;

  final double[] ownFit;
  final double[] weight;

  /** d_j w_j. */
  final double[] dampedWeight;

  /** By sampled area: c, and the effect. */
  private final double[] gains;

  private final double[] areaEffects;

  InterceptFit(
      UnitDesign design,
      double[] parameters,
      FixedPoint.Outcome outcome,
      Supplier<InterceptEstimates> estimates,
      boolean restricted,
      Execution execution) {
    super(design, parameters, outcome);
    this.estimates = estimates;
    this.restricted = restricted;
    this.execution = execution;

    variances = Variances.endingOf(parameters);
    ExchangeableDesign linkage = design.linkage();
    boolean damped = linkage != null && linkage.damped();
    residualCovariates = damped ? sample.covariates() : design.expected();
    ownFit = sample.covariates().predict(coefficients);
    weight = new double[sample.size()];
    dampedWeight = damped ? new double[sample.size()] : weight;
    double[] residual = sample.response().clone();
    if (linkage == null) {
      Arrays.fill(weight, 1 / variances.unit());
      Vectors.addScaled(-1, ownFit, residual);
    } else {
      ExchangeableDesign.Moments moments = linkage.at(coefficients);
      for (int unit = 0; unit < weight.length; unit++) {
        weight[unit] = 1 / (variances.unit() + moments.variance(unit, ownFit[unit]));
        dampedWeight[unit] = damped ? linkage.correct(unit) * weight[unit] : weight[unit];
        residual[unit] -= damped ? ownFit[unit] : moments.mean(unit, ownFit[unit]);
      }
    }
    gains = new double[sample.areaCount()];
    areaEffects = new double[gains.length];
    for (int area = 0; area < gains.length; area++) {

      gains[area] = variances.area() / (1 + variances.area() * sample.sum(area, weight));
      areaEffects[area] = gains[area] * sample.dot(area, dampedWeight, residual);
    }
  }

  /** Returns c, which is also the posterior variance of the effect. */
  double gain(int area) {
    return area < gains.length ? gains[area] : variances.area();
  }

  @Override
  public Variances variances() {
    return variances;
  }

  @Override
  public double[] effects(int area) {
    return intercept(areaEffects, area);
  }

  @Override
  public EffectPosterior posterior(int area, double[] trust) {
    design.priorTrust(area, trust);
    return EffectPosterior.normal(effects(area)[0], gain(area));
  }

  @Override
  public double logLikelihood() {
    return estimates.get().logLikelihood();
  }

  @Override
  public Uncertainty uncertainty() {
    DMatrixRMaj covariance =
        audit
            .get()
            .map(AuditUncertainty::coefficientCovariance)
            .orElse(estimates.get().covariance());
    return new Uncertainty(covariance, estimates.get().uncertainty().areaArea(), 0);
  }

  @Override
  public MeanError meanError(PopulationMeans population) {
    return new PrasadRaoMse(this, population).error();
  }

  @Override
  public Optional<Supplier<Function<RandomStream, double[]>>> meanErrorDraws(
      PopulationMeans population) {
    return design.linkage() == null
        ? Optional.of(new SufficientBootstrap(population.data(), this, restricted, execution))
        : Optional.empty();
  }

  @Override
  public List<Notice> notices() {
    return design.linkage() == null
        ? List.of()
        : ExchangeableFitter.notices(
            variances.unit(), Arrays.stream(weight).map(value -> 1 / value).sum() / weight.length);
  }
}
