package org.linksae.unit.target.census;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.UnitData;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.ebp.Census;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.transformed.TransformedFit;
import org.linksae.unit.target.Target;

/**
 * The indicators of the areas in a part of the census, by area and then by indicator. Its bootstrap
 * errors are followed by what is to be added to their squares.
 */
public final class CensusIndicators {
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
  private final int count;

  /** The posterior of each area's effect, and the trust in each unit, under the fit itself. */
  private final EffectPosterior[] effects;

  private final double[] trust;

  /** Each area's place in the draw order, which names its random streams. */
  private final int[] ranks;

  public CensusIndicators(
      UnitData data,
      IndicatorSet wanted,
      TransformedFit fit,
      SampleDraw draw,
      Census census,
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
    fitted = Scenario.of(fit);
    ranks = new int[draw.order().areas().length];
    for (int rank = 0; rank < ranks.length; rank++) {
      ranks[draw.order().areas()[rank]] = rank;
    }
    int[] area = census.area();
    int[] starts =
        IntStream.rangeClosed(0, area.length)
            .filter(row -> row == 0 || row == area.length || area[row] != area[row - 1])
            .toArray();
    double[] censusFit = census.covariates().predict(fitted.censusCoefficients());
    double[] sampleFit = sampled.predict(fit.model().coefficients());
    areas = new AreaPredictor[starts.length - 1];
    effects = new EffectPosterior[areas.length];
    trust = new double[sampleFit.length];
    count = areas.length * wanted.all().size();
    execution.forEach(
        areas.length,
        k -> {
          AreaRows rows = rows(census, censusFit, sampleFit, starts[k], starts[k + 1]);
          areas[k] = new AreaPredictor(wanted, rows, fitted.variances(), execution);
          effects[k] =
              fit.model()
                  .posterior(rows.area, trust)
                  .coarsened(FINE * Math.sqrt(fitted.variances().unit()));
        });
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
    AreaRows rows = new AreaRows(census, censusFit, from, to, units, design.logCentre());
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

  public int[] areas() {
    return Arrays.stream(areas).mapToInt(area -> area.rows.area).toArray();
  }

  /** Returns each area's total weight. */
  public double[] weights() {
    return Arrays.stream(areas).mapToDouble(area -> area.totalWeight).toArray();
  }

  /** Returns the posterior variance of each area's effect. */
  public double[] effectVariances() {
    return Arrays.stream(effects).mapToDouble(EffectPosterior::variance).toArray();
  }

  public double[] estimates(long seed, Execution execution) {
    double[] estimates = new double[count];
    AreaPredictor.Evidence evidence =
        new AreaPredictor.Evidence(fitted, data.sample().response(), trust);
    execution.forEach(
        areas.length,
        k -> {
          double[] own =
              areas[k].estimates(
                  evidence, effects[k], new RandomStream(seed, -1L - ranks[areas[k].rows.area]));
          System.arraycopy(own, 0, estimates, k * own.length, own.length);
        });
    return estimates;
  }

  public Target<TransformedFit> target() {
    return new Target<>(2 * count, this::errors);
  }

  private double[] errors(
      TransformedFit refit, SampleDraw.Drawn drawn, RandomStream random, Execution execution) {
    boolean linked = draw.isLinked();
    // Under correct links, the sampled units add no error to an additive indicator.
    boolean needsResponses = linked || !wanted.all().stream().allMatch(Indicator::isAdditive);
    double[] responses =
        needsResponses
            ? fitted.transformation().inverse(drawn.design().sample().response())
            : new double[0];
    AreaPredictor.Evidence evidence =
        new AreaPredictor.Evidence(Scenario.of(refit), responses, new double[trust.length]);
    AreaPredictor.Truth truth =
        new AreaPredictor.Truth(
            fitted,
            drawn.effects(),
            linked ? fitted.transformation().inverse(drawn.own()) : responses,
            NewVectors.filled(trust.length, 1),
            linked);
    double resolution = COARSE * Math.sqrt(evidence.scenario().variances().unit());
    long seed = random.nextLong();
    int width = wanted.all().size();
    double[] values = new double[2 * count];
    for (int k = 0; k < areas.length; k++) {
      execution.checkpoint();
      int area = areas[k].rows.area;
      EffectPosterior effect =
          refit.model().posterior(area, evidence.trust()).coarsened(resolution);
      double[][] errors =
          areas[k].errors(evidence, effect, truth, new RandomStream(seed, ranks[area]));
      System.arraycopy(errors[0], 0, values, k * width, width);
      System.arraycopy(errors[1], 0, values, count + k * width, width);
    }
    return values;
  }
}
