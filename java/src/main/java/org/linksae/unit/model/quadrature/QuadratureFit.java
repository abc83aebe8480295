package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.linksae.data.DrawOrder;
import org.linksae.data.Notice;
import org.linksae.data.Sample;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.Variances;

/**
 * A fitted {@link QuadratureModel}. A wrong link may come from another area, so no sampled response
 * is kept.
 */
final class QuadratureFit extends LikelihoodFit {
  /** An area variance this small beside the variance of the whole sample's mean is zero. */
  private static final double ZERO_VARIANCE = 1e-8;

  private final IntegratedLikelihood likelihood;
  private final UnitLikelihood units;
  private final QuadraturePoint point;
  private final Supplier<IntegratedLikelihood.Value> value;
  private final Supplier<QuadratureMse> errors;

  /** Takes a likelihood whose units stand at the point. */
  QuadratureFit(
      IntegratedLikelihood likelihood,
      QuadraturePoint point,
      Supplier<IntegratedLikelihood.Value> value,
      FixedPoint.Outcome outcome) {
    super(likelihood.design, point.packed(), outcome);
    this.likelihood = likelihood;
    this.point = point;
    this.value = value;
    units = likelihood.units;
    errors = new Lazy<>(() -> new QuadratureMse(likelihood, point, value));
  }

  static QuadratureFit found(
      IntegratedLikelihood likelihood,
      QuadraturePoint point,
      IntegratedLikelihood.Value value,
      FixedPoint.Outcome outcome) {
    Sample sample = likelihood.design.sample();
    double ratio = point.areaScale() / likelihood.units.unitScale(point.own());
    boolean zero =
        point.order() == 1 && ratio * ratio < ZERO_VARIANCE * sample.sampledAreas() / sample.size();
    return new QuadratureFit(
        likelihood, zero ? point.withAreaScale(0) : point, () -> value, outcome);
  }

  @Override
  public Variances variances() {
    return new Variances(
        Variances.square(point.factor()), Math.pow(units.unitScale(point.own()), 2), 1);
  }

  @Override
  public double[] effects(int area) {
    boolean none = sample.count(area) == 0 || (point.order() == 1 && point.areaScale() == 0);
    return none ? new double[point.order()] : value.get().areas()[area].effects();
  }

  @Override
  public EffectPosterior posterior(int area, double[] trust) {

    if (sample.count(area) == 0) {
      return EffectPosterior.normal(0, variances().area());
    }
    EffectRule rule = EffectRule.of(units, design, point.factor());
    rule.integrate(sample.start(area), sample.end(area), likelihood.guesses[area]);
    UnitDerivatives derivatives =
        new UnitDerivatives(units.channelCount(), point.firstOwn(), point.packed().length);
    derivatives.beginArea(rule);
    for (int unit = sample.start(area); unit < sample.end(area); unit++) {
      rule.shifts(unit, derivatives.shifts);
      derivatives.termCount = 0;
      units.differentiate(unit, derivatives);
      trust[unit] = derivatives.trust;
    }
    double[] effects = Arrays.copyOf(rule.nodes[0], rule.count);
    Vectors.scale(point.areaScale(), effects);
    return EffectPosterior.onNodes(effects, Arrays.copyOf(rule.weights, rule.count));
  }

  @Override
  public boolean keepsResponses() {
    return false;
  }

  @Override
  public LinkageDraw linkageDraw(DrawOrder order) {
    return units.linkageDraw(order);
  }

  @Override
  public Optional<MismatchEstimates> mismatch() {
    return Optional.of(units.mismatch(errors.get().ownCovariance(), value.get().trust()));
  }

  @Override
  public List<Notice> notices() {
    return units.notices(residuals(), value.get().trust());
  }

  @Override
  public double logLikelihood() {
    return value.get().logLikelihood();
  }

  @Override
  public Uncertainty uncertainty() {
    return errors.get().uncertainty();
  }

  @Override
  public MeanError meanError(PopulationMeans population) {
    return errors.get().ofMeans(this, population);
  }
}
