package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Clusters;
import org.linksae.data.DrawOrder;
import org.linksae.data.Notice;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.ClusterPosteriors;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.ScoredPosterior;
import org.linksae.unit.model.Variances;

/**
 * A fitted {@link QuadratureModel}. A response need not belong to its covariates, so all units are
 * predicted.
 */
public final class QuadratureFit extends LikelihoodFit {
  /** An area variance this small beside the variance of the whole sample's mean is zero. */
  private static final double ZERO_VARIANCE = 1e-8;

  private final IntegratedLikelihood likelihood;
  private final Supplier<UnitLikelihood> units;
  private final QuadraturePoint point;
  private final Supplier<IntegratedLikelihood.Value> value;
  private final IntFunction<double[]> effects;
  private final Supplier<QuadratureMse> errors;
  private final Supplier<WeightedLevel> level;

  /** Takes a likelihood whose units stand at the point. */
  QuadratureFit(
      IntegratedLikelihood likelihood,
      QuadraturePoint point,
      Supplier<IntegratedLikelihood.Value> value,
      FixedPoint.Outcome outcome) {
    this(
        likelihood,
        point,
        value,
        area -> value.get().areas()[area].effects(),
        () -> likelihood.units,
        outcome);
  }

  private QuadratureFit(
      IntegratedLikelihood likelihood,
      QuadraturePoint point,
      Supplier<IntegratedLikelihood.Value> value,
      IntFunction<double[]> effects,
      Supplier<UnitLikelihood> units,
      FixedPoint.Outcome outcome) {
    super(likelihood.design, NewVectors.joined(point.packed(), likelihood.units.held()), outcome);
    this.likelihood = likelihood;
    this.point = point;
    this.value = value;
    this.effects = effects;
    this.units = units;
    errors = new Lazy<>(() -> new QuadratureMse(likelihood, units(), point, value));
    level =
        new Lazy<>(
            () ->
                design.weights().length == 0
                    ? WeightedLevel.NONE
                    : WeightedLevel.of(design, value.get()));
  }

  static QuadratureFit found(
      IntegratedLikelihood likelihood,
      QuadraturePoint point,
      IntegratedLikelihood.Value value,
      FixedPoint.Outcome outcome) {
    return new QuadratureFit(likelihood, rounded(likelihood, point), () -> value, outcome);
  }

  /**
   * Returns the fit at the end of a tiny step from the last evaluation. The random intercepts
   * follow from their slopes there; anything else brings the likelihood to the point first.
   */
  static QuadratureFit foundAfter(
      IntegratedLikelihood likelihood,
      QuadraturePoint point,
      IntegratedLikelihood.Value before,
      double[] step,
      FixedPoint.Outcome outcome) {
    Supplier<IntegratedLikelihood.Value> value = new Lazy<>(() -> likelihood.evaluate(point));
    return new QuadratureFit(
        likelihood,
        rounded(likelihood, point),
        value,
        area -> {
          AreaMoments moments = before.areas()[area];
          return new double[] {moments.effects()[0] + Vectors.dot(moments.slopes()[0], step)};
        },
        () -> {
          // The evaluation moves the units to the point.
          var unused = value.get();
          return likelihood.units;
        },
        outcome);
  }

  /** Returns the point with its negligible variances at zero. */
  private static QuadraturePoint rounded(IntegratedLikelihood likelihood, QuadraturePoint point) {
    Sample sample = likelihood.design.sample();
    double ratio = point.areaScale() / likelihood.units.unitScale(point.own());
    boolean zero =
        point.order() == 1 && ratio * ratio < ZERO_VARIANCE * sample.sampledAreas() / sample.size();
    double clusterRatio = point.clusterScale() / likelihood.units.unitScale(point.own());
    QuadraturePoint rounded =
        clusterRatio * clusterRatio
                < ZERO_VARIANCE * likelihood.design.clusters().count() / sample.size()
            ? point.withClusterScale(0)
            : point;
    return zero ? rounded.withAreaScale(0) : rounded;
  }

  @Override
  public Variances variances() {
    return new Variances(
        Variances.square(point.factor()),
        Math.pow(likelihood.units.unitScale(point.own()), 2),
        1,
        Math.pow(point.clusterScale(), 2));
  }

  @Override
  public double[] effects(int area) {
    boolean none = sample.count(area) == 0 || (point.order() == 1 && point.areaScale() == 0);
    return none ? new double[point.order()] : effects.apply(area);
  }

  @Override
  public double[] clusterEffects() {
    return point.clusterScale() == 0
        ? new double[design.clusters().count()]
        : Arrays.stream(value.get().clusters()).mapToDouble(ClusterMoments::effect).toArray();
  }

  @Override
  public ClusterPosteriors clusterPosteriors() {
    ClusterPosteriors all = ClusterPosteriors.at(clusterEffects());
    Clusters clusters = design.clusters();
    for (int area = 0; area < sample.areaCount(); area++) {
      for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
        ClusterMoments moments = value.get().clusters()[cluster];
        all.levels()[cluster] -= moments.slope() * (effects(area)[0] + level());
        all.slopes()[cluster] = moments.slope();
        all.variances()[cluster] = moments.variance();
      }
    }
    return all;
  }

  @Override
  public EffectPosterior posterior(int area, double[] trust) {

    if (sample.count(area) == 0) {
      return EffectPosterior.normal(level(), variances().area());
    }
    EffectPosterior posterior =
        point.clustered() ? nestedPosterior(area, trust) : plainPosterior(area, trust);
    return new EffectPosterior(
        Arrays.stream(posterior.means()).map(effect -> effect + level()).toArray(),
        posterior.variances(),
        posterior.probabilities());
  }

  private EffectPosterior nestedPosterior(int area, double[] trust) {
    System.arraycopy(
        value.get().units().trust(),
        sample.start(area),
        trust,
        sample.start(area),
        sample.count(area));
    return value.get().areas()[area].intercept();
  }

  private EffectPosterior plainPosterior(int area, double[] trust) {
    UnitLikelihood units = units();
    EffectRule rule = EffectRule.of(units, design, point.factor());
    rule.integrate(sample.start(area), sample.end(area), likelihood.guesses[area]);
    UnitDerivatives derivatives = new UnitDerivatives(units.channelCount(), 0, point);
    derivatives.beginArea(rule);
    for (int unit = sample.start(area); unit < sample.end(area); unit++) {
      rule.shifts(unit, derivatives.shifts);
      derivatives.termCount = 0;
      units.differentiate(unit, derivatives);
      trust[unit] = derivatives.trust;
    }
    return rule.intercept();
  }

  @Override
  public double level() {
    return level.get().shift();
  }

  /** Returns the likelihood's own parameters. */
  public double[] own() {
    return point.own();
  }

  /** Returns the likelihood, which stands at the fitted parameters. */
  public UnitLikelihood units() {
    return units.get();
  }

  /** Returns the posterior of a random intercept on nodes, with or without sample. */
  public EffectPosterior nodes(int area) {
    if (point.areaScale() == 0) {
      return EffectPosterior.onNodes(new double[1], new double[] {1});
    }
    return sample.count(area) == 0
        ? ScoredPosterior.priorNodes(point.areaScale())
        : value.get().areas()[area].intercept();
  }

  /** Returns the same with what the delta method needs. Ask for the {@link #covariance} first. */
  public ScoredPosterior scoredNodes(int area) {
    return errors.get().scoredNodes(area);
  }

  /** Returns the covariance of b, L and the own parameters. */
  public DMatrixRMaj covariance() {
    return errors.get().covariance();
  }

  public double levelVariance() {
    return level.get().variance();
  }

  /** Returns, for each unit, its area's mean effect given the other units, or clusters, alone. */
  public double[] leftOutEffects(Execution execution) {
    double[] effects = new double[sample.size()];
    if (point.clustered()) {
      Clusters clusters = design.clusters();
      for (int area = 0; area < sample.areaCount(); area++) {
        boolean hasOthers = clusters.end(area) - clusters.start(area) > 1;
        for (int unit = sample.start(area); hasOthers && unit < sample.end(area); unit++) {
          effects[unit] = value.get().clusters()[clusters.ofUnit(unit)].leftOut();
        }
      }
      return effects;
    }
    UnitLikelihood units = units();
    execution.forEach(
        sample.areaCount(),
        area -> {
          EffectPosterior posterior = value.get().areas()[area].intercept();
          double[] nodes = posterior.means();
          double[] logDensities = new double[nodes.length];
          double step = evenStep(nodes);
          for (int unit = sample.start(area); unit < sample.end(area); unit++) {
            int own = unit;
            if (!(step > 0 && units.logDensities(unit, unit + 1, nodes[0], step, logDensities))) {
              Arrays.setAll(
                  logDensities,
                  node -> units.logDensity(own, own + 1, new double[] {nodes[node]}, 0));
            }
            effects[unit] = posterior.meanWithout(logDensities);
          }
        });
    return effects;
  }

  /** Returns the step between evenly rising nodes, or else NaN. */
  private static double evenStep(double[] nodes) {
    double step = (nodes[nodes.length - 1] - nodes[0]) / (nodes.length - 1);
    return IntStream.range(1, nodes.length)
            .allMatch(node -> Math.abs(nodes[node] - nodes[node - 1] - step) <= 1e-9 * step)
        ? step
        : Double.NaN;
  }

  /**
   * Returns what each sampled area's responses add to its mean, given its size. Where they stay in
   * the area, that is f times their mean error, with f = n/N; and as f nears one and none is
   * foreign, their mean residual.
   */
  public double[] sampledParts(IntToDoubleFunction size, int areaCount) {
    double[] parts = new double[areaCount];
    double[] weights = design.effectiveWeightsInArea();
    double[] residuals = residuals();
    for (int area = 0; area < areaCount; area++) {
      parts[area] = level();
      if (likelihood.units.staysInArea() && sample.count(area) > 0) {
        double f = Math.min(1, sample.count(area) / size.applyAsDouble(area));
        double swapped = f * Math.pow(1 - likelihood.units.foreignShare(), 2);
        double total =
            (1 - swapped) * sample.dot(area, weights, value.get().units().error())
                + swapped * sample.dot(area, weights, residuals);
        parts[area] = (1 - f) * level() + f * total / sample.sum(area, weights);
      }
    }
    return parts;
  }

  @Override
  public void correct(double[] means, PopulationMeans population, Execution execution) {
    if (likelihood.units.staysInArea() || design.weights().length > 0) {
      Vectors.addScaled(1, sampledParts(population.data()::size, means.length), means);
    }
  }

  @Override
  public boolean keepsResponses() {
    return false;
  }

  @Override
  public LinkageDraw linkageDraw(DrawOrder order) {
    return units().linkageDraw(order);
  }

  @Override
  public Optional<MismatchEstimates> mismatch() {
    return units().mismatch(errors.get().ownCovariance(), value.get().units().trust());
  }

  @Override
  public List<Notice> notices() {
    return units().notices(residuals(), value.get().units().trust());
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
    return errors
        .get()
        .ofMeans(this, population, level.get().variance(), swapVariances(population.data()));
  }

  /**
   * A mean residual also holds the wrong links' differences in x'b, which cancel only over the
   * whole area. Returns the variance that they bring to {@link #sampledParts}.
   */
  private double[] swapVariances(UnitData data) {
    double[] variances = new double[data.areaCount()];
    if (likelihood.units.staysInArea()) {
      double[] weights = design.effectiveWeightsInArea();
      double[] swaps = NewVectors.difference(residuals(), value.get().units().error());
      Arrays.setAll(swaps, unit -> weights[unit] * swaps[unit]);
      for (int area = 0; area < variances.length; area++) {
        if (sample.count(area) > 0) {
          double f = 1 - data.unsampledShare(area);
          double swapped = f * Math.pow(1 - likelihood.units.foreignShare(), 2);
          double share = f * swapped / sample.sum(area, weights);
          variances[area] =
              (1 - f * (1 - likelihood.units.foreignShare()))
                  * share
                  * share
                  * sample.dot(area, swaps, swaps);
        }
      }
    }
    return variances;
  }
}
