package org.linksae.unit.model.robust.mquantile;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;
import org.linksae.data.DrawOrder;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.MixtureChecks;
import org.linksae.linkage.MixtureDraw;
import org.linksae.numeric.AbsoluteMedian;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.ManyCovariates;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.robust.Expansion;
import org.linksae.unit.model.robust.Influence;
import org.linksae.unit.model.robust.LinkWeights;
import org.linksae.unit.model.robust.MQuantileRegression;
import org.linksae.unit.model.robust.RateError;
import org.linksae.unit.model.robust.RobustFit;
import org.linksae.unit.robust.RobustOptions;

/**
 * The fit behind the M-quantile predictor: its lines, and the orders of its units and areas. Its
 * parameters are each line's coefficients and scale from the order 1/2 on round the grid, then any
 * mixture's, or each order's mixture's.
 */
public final class AreaLinesFit extends RobustFit {
  /** With fewer right links than this for each coefficient, a mixture covers under 92%. */
  private static final int LEAST_LINKS = 7;

  final Ensemble ensemble;
  final UnitOrders unitOrders;

  /** That of the order 1/2. */
  final @Nullable MismatchMixture mixture;

  /** What an area's order is a mean over: all its units, or under a mixture the right links. */
  final LinkWeights orderWeights;

  private final @Nullable ExchangeableDesign linkage;
  private final Execution execution;
  private final @Nullable OrderMixtures mixtures;

  /** How the units count in the central line. */
  private final LinkWeights lineWeights;

  private final double[] areaOrders;
  private final LinkWeights links;

  AreaLinesFit(
      UnitDesign design,
      @Nullable MismatchMixture mixture,
      @Nullable OrderMixtures mixtures,
      Ensemble ensemble,
      RobustOptions options,
      Execution execution) {
    super(
        design,
        NewVectors.joined(
            ensemble.packed(),
            mixtures != null
                ? mixtures.packed()
                : mixture == null ? new double[0] : mixture.parameters),
        ensemble.outcome(mixture == null ? FixedPoint.Outcome.GIVEN : mixture.outcome),
        options);
    this.mixture = mixture;
    this.mixtures = mixtures;
    this.ensemble = ensemble;
    this.execution = execution;

    linkage = design.linkage();
    lineWeights = mixture == null ? LinkWeights.certain(sample.size()) : mixture.links;
    unitOrders = UnitOrders.of(sample, linkage, ensemble, execution);
    orderWeights = mixtures == null ? lineWeights : mixtures.atOwnOrders(ensemble, unitOrders);
    areaOrders = new double[sample.areaCount()];
    Arrays.setAll(
        areaOrders,
        area ->
            0.5 + orderWeights.mean(unitOrders.centred(), sample.start(area), sample.end(area)));
    links = linkage == null ? lineWeights : LinkWeights.of(sample, linkage, ensemble.central());
  }

  static AreaLinesFit of(
      UnitDesign design, OrderMixtures mixtures, Ensemble ensemble, RobustOptions options) {
    return new AreaLinesFit(
        design, mixtures.at(ensemble.middle), mixtures, ensemble, options, mixtures.execution());
  }

  /** Returns a function that evaluates the line at a place of the grid, in one workspace. */
  IntFunction<MQuantileRegression> regressions() {
    MQuantileRegression shared = regression(lineWeights);
    return at ->
        (mixtures == null ? shared : regression(mixtures.at(at).links))
            .evaluate(ensemble.grid[at], ensemble.lines[at]);
  }

  private MQuantileRegression regression(LinkWeights weights) {
    return new MQuantileRegression(
        sample, linkage, weights.match(), options().k(), Settings.defaults(), execution);
  }

  /** Returns the line of each order of the grid. */
  public List<MQuantileRegression.Line> lines() {
    return List.of(ensemble.lines);
  }

  public double areaOrder(int area) {
    return area < areaOrders.length ? areaOrders[area] : 0.5;
  }

  public double[] unitOrders() {
    return Arrays.stream(unitOrders.centred()).map(order -> order + 0.5).toArray();
  }

  @Override
  public double[] coefficients(int area) {
    return ensemble.coefficients(areaOrder(area));
  }

  @Override
  public double[] effects(int area) {
    return new double[1];
  }

  @Override
  public LinkWeights links() {
    return links;
  }

  @Override
  public Expansion expansion(UnitData data) {
    MQuantileRegression regression = regressions().apply(ensemble.middle);
    double[] match = lineWeights.match();
    double[] scores = regression.scores();
    double totalSlope = 0;
    for (int unit = 0; unit < scores.length; unit++) {
      double reweighted = match[unit] > 0 ? lineWeights.slope()[unit] / match[unit] : 0;
      totalSlope += regression.slope(unit, 0) + reweighted * scores[unit];
    }
    double[] zeros = new double[sample.areaCount()];
    Influence onLine = Influence.ofScores(scores, regression.weights(), totalSlope);
    return new Expansion(onLine, zeros, effectInfluence(data), false, zeros);
  }

  /** Returns the derivative of the area's mean prediction by its order. */
  double orderSlope(UnitData data, int area) {
    double[] slope = ensemble.slope(areaOrder(area));
    if (area >= data.areaCount()) {
      return Vectors.dot(slope, sample.totals(area)) / sample.count(area);
    }
    double sum = 0;
    for (int k = 0; k < slope.length; k++) {
      sum += slope[k] * data.means().columns()[k][area];
    }
    return sum;
  }

  /**
   * The area's line moves with the mean of its units' orders. One unit passes on all of its area's
   * effect; a mean of n passes on 1 - loss (1 - 1/n) of it, and the loss is pooled over the areas.
   */
  private Influence effectInfluence(UnitData data) {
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
      double slope = orderSlope(data, area);
      double divisor = orderWeights.divisor(from, to);
      for (int unit = from; unit < to; unit++) {
        double weight = orderWeights.match()[unit] / divisor;
        share[unit] = weight * (linkage == null ? 1 : Math.max(0, linkage.retained(unit)));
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
  public Optional<IntToDoubleFunction> conditionalMse(PopulationMeans population) {
    return Optional.of(new ConditionalMse(this, population)::ofArea);
  }

  @Override
  public LinkageDraw linkageDraw(DrawOrder order) {
    return mixture == null
        ? super.linkageDraw(order)
        : new MixtureDraw(sample, mixture.rates, order);
  }

  @Override
  public Optional<MismatchEstimates> mismatch() {
    return Optional.ofNullable(mixture).map(MismatchMixture::estimates);
  }

  @Override
  public List<Notice> notices() {
    if (mixture == null) {
      return List.of();
    }
    double[] residuals = marginalResiduals();
    double[] match = lineWeights.match();
    List<Notice> notices =
        new ArrayList<>(
            MixtureChecks.of(residuals, match, AbsoluteMedian.scaleOf(residuals, match)));
    double right = Vectors.sum(match);
    if (ManyCovariates.allowance(sample) > 0 && right < LEAST_LINKS * coefficients.length) {
      notices.add(
          Notice.of(
              String.format(
                  Locale.ROOT,
                  "The mixture fits %d coefficients to about %.0f right links, so its intervals "
                      + "are too short. Use fewer covariates, or sae_eblup().",
                  coefficients.length,
                  right)));
    }
    return notices;
  }
}
