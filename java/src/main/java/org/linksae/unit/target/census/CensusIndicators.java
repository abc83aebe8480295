package org.linksae.unit.target.census;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleToIntFunction;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.UnitData;
import org.linksae.numeric.CovarianceRoot;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.ebp.Census;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.ResidualErrors;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.transformed.TransformedFit;
import org.linksae.unit.target.census.AreaSimulation.Source;

/**
 * The indicators of the domains in a part of the census, by domain and then by indicator. A domain
 * is an area or a group of areas. Each area has its own random streams, so a group is made of the
 * same simulated units as its areas. The bootstrap errors are followed by what is to be added to
 * their squares.
 */
final class CensusIndicators {
  /**
   * The resolution of an effect's posterior, in unit scales, for the estimates and for a replicate.
   */
  private static final double FINE = 1.0 / 16;

  private static final double COARSE = 0.75;

  private final UnitData data;
  private final IndicatorSet wanted;
  private final TransformedFit fit;
  private final Scenario fitted;
  private final SampleDraw draw;
  private final AreaPredictor[] areas;
  private final SimulatedIndicators simulated;
  private final Supplier<TermMoments> trueMoments;
  private final int count;

  /** Where each domain starts among the areas, and then their number. */
  private final int[] domainStarts;

  /** The posterior of each area's effect, and the trust in each unit, under the fit itself. */
  private final EffectPosterior[] effects;

  private final double[] trust;

  /** Each area's place in the draw order, which names its random streams. */
  private final int[] ranks;

  /**
   * Takes each area's group, or nothing for the areas themselves. Groups take no additive
   * indicator, and the census must hold all the rows of each, together.
   */
  CensusIndicators(
      UnitData data,
      IndicatorSet wanted,
      TransformedFit fit,
      SampleDraw draw,
      Census census,
      int[] groupOfArea,
      Execution execution) {
    this.data = data;
    this.wanted = wanted;
    this.fit = fit;
    this.draw = draw;
    Covariates sampled = data.sample().covariates();
    LinksaeException.require(
        census.covariates().width() == sampled.width()
            && (census.multipliers().length == 0)
                == (fit.model().design().logMultipliers().length == 0),
        "The sample and census differ in their covariates or variance multipliers.");
    LinksaeException.require(
        (census.clusters().length == 0)
            == (fit.model().design().clusters().clustering().sizes().length == 0),
        "Give the population's clusters in both the census and the sample's terms, or in neither.");
    fitted = Scenario.of(fit);
    ranks = new int[draw.order().areas().length];
    for (int rank = 0; rank < ranks.length; rank++) {
      ranks[draw.order().areas()[rank]] = rank;
    }
    int[] area = census.area();
    int[] starts = runStarts(area.length, row -> area[row]);
    double[] censusFit = census.covariates().predict(fitted.censusCoefficients());
    double[] sampleFit = sampled.predict(fit.model().coefficients());
    areas = new AreaPredictor[starts.length - 1];
    effects = new EffectPosterior[areas.length];
    trust = new double[sampleFit.length];
    domainStarts =
        runStarts(areas.length, k -> groupOfArea.length == 0 ? k : groupOfArea[area[starts[k]]]);
    count = (domainStarts.length - 1) * wanted.all().size();
    simulated = new SimulatedIndicators(wanted, execution);
    Optional<ResidualErrors> residuals = draw.residuals();
    DoubleToIntFunction bands = residuals.isEmpty() ? value -> 0 : residuals.get()::band;
    List<Indicator> additive = wanted.additive();
    trueMoments =
        residuals.isEmpty()
            ? () -> new UnitMoments(fitted.transformation(), wanted.threshold(), additive, true)
            : new ResidualMoments(residuals.get(), fitted, wanted.threshold(), additive)::reader;
    execution.forEach(
        areas.length,
        k -> {
          AreaRows rows = rows(census, censusFit, sampleFit, starts[k], starts[k + 1]);
          areas[k] = new AreaPredictor(wanted, rows, fitted.variances(), bands);
          effects[k] =
              fit.model()
                  .posterior(rows.area, trust)
                  .coarsened(FINE * Math.sqrt(fitted.variances().unit()));
        });
    if (groupOfArea.length > 0) {
      requireWholeGroups(groupOfArea);
    }
  }

  /** Returns where each run of equal keys starts, and then the count. */
  static int[] runStarts(int count, IntUnaryOperator key) {
    return IntStream.rangeClosed(0, count)
        .filter(at -> at == 0 || at == count || key.applyAsInt(at) != key.applyAsInt(at - 1))
        .toArray();
  }

  private void requireWholeGroups(int[] groupOfArea) {
    int[] members = new int[Arrays.stream(groupOfArea).max().orElseThrow() + 1];
    Arrays.stream(groupOfArea).filter(group -> group >= 0).forEach(group -> members[group]++);
    for (int domain = 0; domain + 1 < domainStarts.length; domain++) {
      int group = groupOfArea[areas[domainStarts[domain]].rows.area];
      LinksaeException.require(
          domainStarts[domain + 1] - domainStarts[domain] == members[group],
          "An indicator that is no mean over units needs all the rows of a group at once.");
    }
  }

  private AreaRows rows(Census census, double[] censusFit, double[] sampleFit, int from, int to) {
    int area = census.area()[from];
    double size = census.counts().length == 0 ? to - from : Vectors.sum(census.counts(), from, to);
    LinksaeException.require(
        area >= 0 && area < data.areaCount() && Math.abs(size / data.size(area) - 1) < 1e-8,
        "A part of the census must hold whole areas, with each area's rows together.");
    int[] units =
        Arrays.copyOfRange(
            draw.order().units(), data.sample().start(area), data.sample().end(area));
    UnitDesign design = fit.model().design();
    double[] logs = design.logMultipliers();
    AreaRows rows = new AreaRows(census, censusFit, from, to, units, design);
    double unitScale = Math.sqrt(fitted.variances().unit());
    for (int index = 0; index < units.length; index++) {
      int unit = units[index];
      rows.place(
          index,
          sampleFit[unit],
          wanted.unitWeights()[unit],
          logs.length == 0 ? 0 : logs[unit],
          unitScale);
    }
    return rows;
  }

  int[] areas() {
    return Arrays.stream(areas).mapToInt(area -> area.rows.area).toArray();
  }

  /** Returns each area's total weight. */
  double[] weights() {
    return Arrays.stream(areas).mapToDouble(area -> area.totalWeight).toArray();
  }

  /** Returns the posterior variance of each area's effect. */
  double[] effectVariances() {
    return Arrays.stream(effects).mapToDouble(EffectPosterior::variance).toArray();
  }

  /** Returns the first area of each domain. */
  int[] firstAreas() {
    return NewVectors.pick(areas(), Arrays.copyOf(domainStarts, domainStarts.length - 1));
  }

  /**
   * Returns the root of the correlations that an area's unsampled units give its additive errors.
   */
  double[][] noiseRoot(int index) {
    EffectPosterior effect = effects[index];
    DMatrixRMaj covariance =
        areas[index].noiseCovariance(fitted, Vectors.dot(effect.probabilities(), effect.means()));
    double[] scales = new double[covariance.numRows];
    Arrays.setAll(scales, k -> 1 / Math.sqrt(covariance.get(k, k)));
    return Arrays.stream(CovarianceRoot.of(covariance).vectors())
        .map(vector -> NewVectors.product(vector, scales))
        .toArray(double[][]::new);
  }

  /** An area with its effect as the predictor sees it, and its random stream. */
  private record Member(AreaRows rows, EffectPosterior effect, RandomStream random) {}

  private List<Member> members(int domain, IntFunction<Member> ofArea) {
    return IntStream.range(domainStarts[domain], domainStarts[domain + 1])
        .mapToObj(ofArea)
        .toList();
  }

  private AreaSimulation simulation(Member area, Source source, EffectPosterior effect) {
    return new AreaSimulation(area.rows(), source, effect, simulated.needsEveryUnit, area.random());
  }

  double[] estimates(long seed, Execution execution) {
    double[] estimates = new double[count];
    Source evidence = new Source(fitted, data.sample().response(), trust, Optional.empty());
    IntFunction<Member> ofArea =
        k ->
            new Member(
                areas[k].rows, effects[k], new RandomStream(seed, -1L - ranks[areas[k].rows.area]));
    execution.forEach(
        domainStarts.length - 1,
        domain ->
            wanted.merge(
                areas[domainStarts[domain]].estimates(evidence, effects[domainStarts[domain]]),
                simulated.estimates(
                    members(domain, ofArea),
                    area -> simulation(area, evidence, area.effect()),
                    fitted.transformation().ceiling()),
                estimates,
                domain * wanted.all().size()));
    return estimates;
  }

  double[] errors(
      TransformedFit refit, SampleDraw.Drawn drawn, RandomStream random, Execution execution) {
    boolean linked = draw.isLinked();
    // Under correct links, the sampled units add no error to an additive indicator.
    boolean needsResponses = linked || !wanted.all().stream().allMatch(Indicator::isAdditive);
    double[] responses =
        needsResponses
            ? fitted.transformation().inverse(drawn.design().sample().response())
            : new double[0];
    Source evidence =
        new Source(Scenario.of(refit), responses, new double[trust.length], Optional.empty());
    Source actual =
        new Source(
            fitted.withClusterEffects(drawn.clusterEffects()),
            linked ? fitted.transformation().inverse(drawn.own()) : responses,
            NewVectors.filled(trust.length, 1),
            draw.residuals());
    double[][] trueEffects = drawn.effects();
    AreaPredictor.Truth truth = new AreaPredictor.Truth(actual, trueEffects, trueMoments, linked);
    double resolution = COARSE * Math.sqrt(evidence.scenario().variances().unit());
    long seed = random.nextLong();
    IntFunction<Member> ofArea =
        k -> {
          AreaRows rows = areas[k].rows;
          EffectPosterior effect = refit.model().posterior(rows.area, evidence.trust());
          return new Member(
              rows, effect.coarsened(resolution), new RandomStream(seed, ranks[rows.area]));
        };
    int width = wanted.all().size();
    double[] values = new double[2 * count];
    for (int domain = 0; domain + 1 < domainStarts.length; domain++) {
      execution.checkpoint();
      List<Member> members = members(domain, ofArea);
      double[][] additive =
          areas[domainStarts[domain]].errors(
              evidence, members.get(0).effect(), truth, members.get(0).random());
      double[][] others =
          simulated.errors(
              members,
              area -> simulation(area, evidence, area.effect()),
              area ->
                  simulation(
                      area, actual, EffectPosterior.normal(trueEffects[area.rows().area][0], 0)));
      wanted.merge(additive[0], others[0], values, domain * width);
      wanted.merge(additive[1], others[1], values, count + domain * width);
    }
    return values;
  }
}
