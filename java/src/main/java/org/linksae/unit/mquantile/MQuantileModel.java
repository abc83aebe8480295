package org.linksae.unit.mquantile;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MismatchModel;
import org.linksae.linkage.MixtureDraw;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.robust.AreaLines;
import org.linksae.unit.robust.Expansion;
import org.linksae.unit.robust.Influence;
import org.linksae.unit.robust.Linearisation;
import org.linksae.unit.robust.LinkWeights;
import org.linksae.unit.robust.MQuantileRegression;
import org.linksae.unit.robust.Prediction;
import org.linksae.unit.robust.RateError;
import org.linksae.unit.robust.RobustModel;

/** A fitted M-quantile predictor: its lines, the orders of its units and areas, and its means. */
final class MQuantileModel implements RobustModel {
  /** A bootstrap replicate needs its lines no closer than this share of the scale. */
  private static final double REPLICATE_TOLERANCE = 1e-4;

  final Ensemble ensemble;
  final UnitOrders unitOrders;
  final double[] areaOrders;
  final @Nullable MismatchMixture mixture;
  private final Sample sample;
  private final @Nullable ExchangeableDesign design;
  private final MQuantileOptions options;
  private final Settings settings;
  private final Execution execution;
  private final double[] lineWeights;
  private final Prediction prediction;

  /** What an area's order is a mean over: all its units, or under a mixture the right links. */
  final LinkWeights orderWeights;

  MQuantileModel(
      UnitData data,
      @Nullable ExchangeableDesign design,
      @Nullable MismatchModel mismatch,
      MQuantileOptions options,
      Settings settings,
      Execution execution) {
    this.design = design;
    this.options = options;
    this.settings = settings;
    this.execution = execution;
    sample = data.sample();
    double k = options.robust().k();
    mixture =
        mismatch == null ? null : new MismatchMixture(sample, mismatch, k, settings, execution);
    orderWeights = mixture == null ? LinkWeights.certain(sample.size()) : mixture.links;
    lineWeights = orderWeights.match();
    ensemble = new Ensemble(options.grid(), this::regression, sample.size(), execution);
    unitOrders = UnitOrders.of(sample, design, ensemble, execution);
    areaOrders = new double[AreaLines.count(data)];
    double[][] coefficients = new double[areaOrders.length][];
    for (int area = 0; area < areaOrders.length; area++) {
      areaOrders[area] =
          0.5 + orderWeights.mean(unitOrders.centred(), sample.start(area), sample.end(area));
      coefficients[area] = ensemble.coefficients(areaOrders[area]);
    }
    AreaLines lines =
        new AreaLines(ensemble.central(), coefficients, new double[areaOrders.length]);
    LinkWeights links =
        design == null ? orderWeights : LinkWeights.of(sample, design, lines.central());
    prediction = new Prediction(data, design, lines, links, options.robust());
  }

  MQuantileRegression regression() {
    return new MQuantileRegression(
        sample, design, lineWeights, options.robust().k(), settings, execution);
  }

  boolean converged() {
    return ensemble.converged() && (mixture == null || mixture.outcome.converged());
  }

  int iterations() {
    return Math.max(ensemble.iterations(), mixture == null ? 0 : mixture.outcome.iterations());
  }

  @Override
  public Prediction prediction() {
    return prediction;
  }

  @Override
  public Expansion expansion() {
    MQuantileRegression regression = regression();
    regression.evaluate(0.5, ensemble.central());
    double[] scores = regression.scores();
    double totalSlope = 0;
    for (int unit = 0; unit < scores.length; unit++) {
      double reweighted =
          lineWeights[unit] > 0 ? orderWeights.slope()[unit] / lineWeights[unit] : 0;
      totalSlope += regression.slope(unit, 0) + reweighted * scores[unit];
    }
    double[] zeros = new double[sample.areaCount()];
    Influence onLine = Influence.ofScores(scores, regression.weights(), totalSlope);
    return new Expansion(onLine, zeros, effectInfluence(), false, zeros);
  }

  /** Returns the derivative of the area's mean prediction by its order. */
  double orderSlope(int area) {
    UnitData data = prediction.data();
    double[] slope = ensemble.slope(areaOrders[area]);

    double sum = 0;
    for (int k = 0; k < slope.length; k++) {
      double[] column = sample.covariates().columns()[k];
      double mean =
          area < data.areaCount()
              ? data.means().columns()[k][area]
              : Vectors.sum(column, sample.start(area), sample.end(area)) / sample.count(area);
      sum += slope[k] * mean;
    }
    return sum;
  }

  /**
   * The area's line moves with the mean of its units' orders. One unit passes on all of its area's
   * effect; a mean of n passes on 1 - loss (1 - 1/n) of it, and the loss is pooled over the areas.
   */
  private Influence effectInfluence() {
    double[] share = new double[sample.size()];
    double[] noise = new double[sample.size()];
    double[] mixing = new double[sample.areaCount()];
    double lost = 0;
    double losable = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      int from = sample.start(area);
      int to = sample.end(area);
      if (from == to) {
        continue;
      }
      double slope = orderSlope(area);
      double divisor = orderWeights.divisor(from, to);
      for (int unit = from; unit < to; unit++) {
        double weight = lineWeights[unit] / divisor;
        share[unit] = weight * (design == null ? 1 : Math.max(0, design.retained(unit)));
        noise[unit] = weight * slope * unitOrders.centred()[unit];
      }
      mixing[area] = 1 - 1 / divisor;
      double full = Vectors.sum(share, from, to);
      lost +=
          full
              - slope
                  * orderWeights.sensitivity(unitOrders.centred(), unitOrders.slopes(), from, to);
      losable += full * mixing[area];
    }
    double loss =
        losable > 0 ? Math.max(0, Math.min(1 - Influence.LEAST_SLOPE, lost / losable)) : 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      Vectors.scale(1 - loss * mixing[area], share, sample.start(area), sample.end(area));
    }
    return new Influence(share, noise, NewVectors.filled(sample.size(), 1));
  }

  @Override
  public Optional<RateError> rateError() {
    return mixture == null || mixture.parameterCount() == 0
        ? Optional.empty()
        : Optional.of(mixture);
  }

  @Override
  public double[] conditionalMse(Linearisation linearisation) {
    return new ConditionalMse(this, linearisation).values();
  }

  @Override
  public LinkageDraw linkageDraw(DrawOrder order) {
    return mixture == null
        ? RobustModel.super.linkageDraw(order)
        : new MixtureDraw(sample, mixture.rates, order);
  }

  @Override
  public Optional<Prediction> refit(
      UnitData data, @Nullable ExchangeableDesign design, Execution serial) {
    double tolerance = Math.max(settings.tolerance(), mixture == null ? REPLICATE_TOLERANCE : 0);
    Settings rough = settings.withConvergence(tolerance, settings.maxIterations());
    MismatchModel mismatch = mixture == null ? null : mixture.model;
    return Optional.of(new MQuantileModel(data, design, mismatch, options, rough, serial))
        .filter(MQuantileModel::converged)
        .map(MQuantileModel::prediction);
  }
}
