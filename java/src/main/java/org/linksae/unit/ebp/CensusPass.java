package org.linksae.unit.ebp;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Sample;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.resampling.Replicates;

/** Predicts the areas of a part of the census, and runs the bootstrap over them. */
final class CensusPass {
  private final Ebp ebp;
  private final Sample sample;
  private final double[][] refits;
  private final Execution execution;
  private final Scenario fitted;
  private final SampleDraw draw;
  private final AreaPredictor[] areas;
  private final List<Indicator> indicators;

  /** The posterior variance of each area's effect, once the estimates are made. */
  private final double[] effectVariances;

  /** Each area's place in the draw order, which names its random streams. */
  private final int[] ranks;

  CensusPass(Ebp ebp, double[][] refits, Census census, Execution execution) {
    this.ebp = ebp;
    this.refits = refits;
    this.execution = execution;
    sample = ebp.data.sample();
    LinksaeException.require(
        census.covariates().width() == sample.covariates().width()
            && (census.multipliers().length == 0)
                == (ebp.options.terms().multipliers().length == 0),
        "The sample and census differ in their covariates or variance multipliers.");
    indicators = ebp.options.indicators();
    fitted = scenario(0);
    draw = new SampleDraw(ebp.data, ebp.model, fitted.parameters());
    ranks = new int[draw.order.areas().length];
    for (int rank = 0; rank < ranks.length; rank++) {
      ranks[draw.order.areas()[rank]] = rank;
    }
    int[] area = census.area();
    int[] starts =
        IntStream.rangeClosed(0, area.length)
            .filter(row -> row == 0 || row == area.length || area[row] != area[row - 1])
            .toArray();
    double[] fit = census.covariates().predict(fitted.censusCoefficients());
    areas = new AreaPredictor[starts.length - 1];
    effectVariances = new double[areas.length];
    execution.forEach(areas.length, k -> areas[k] = area(census, fit, starts[k], starts[k + 1]));
  }

  private Scenario scenario(int refit) {
    Parameters parameters =
        Parameters.unpack(
            refits[refit], ebp.options.transformation().family(), sample.covariates().width());
    return Scenario.of(parameters, sample.basis());
  }

  private AreaPredictor area(Census census, double[] fit, int from, int to) {
    int area = census.area()[from];
    double size = census.counts().length == 0 ? to - from : Vectors.sum(census.counts(), from, to);
    LinksaeException.require(
        area >= 0 && area < ebp.data.areaCount() && Math.abs(size / ebp.data.size(area) - 1) < 1e-8,
        "A part of the census must hold whole areas, with each area's rows together.");
    int[] units = Arrays.copyOfRange(draw.order.units(), sample.start(area), sample.end(area));
    double[] logs = ebp.model.design().logMultipliers();
    AreaRows rows = new AreaRows(census, fit, from, to, units, ebp.model.design().logCentre());
    double unitScale = Math.sqrt(fitted.parameters().unitVariance());
    for (int index = 0; index < units.length; index++) {
      int unit = units[index];
      rows.place(
          index,
          draw.fit[unit],
          ebp.unitWeights[unit],
          logs.length == 0 ? 0 : logs[unit],
          unitScale);
    }
    return new AreaPredictor(ebp, rows, fitted.parameters(), execution);
  }

  EbpPrediction run() {
    int count = areas.length * indicators.size();
    double[] estimate = estimates();
    double[] mse = AreaEstimates.noMse(count);
    double[] noise = new double[count];
    double[][] errors = new double[refits.length - 1][];
    Arrays.fill(errors, AreaEstimates.noMse(count));
    if (errors.length > 0) {
      Replicates.Table table =
          new Replicates(errors.length, ebp.settings.seed(), execution)
              .collect(2 * count, () -> this::replicate);
      Arrays.fill(mse, 0);
      for (int row = 0; row < table.rows().length; row++) {
        double[] values = table.rows()[row];
        errors[table.indexes()[row]] = Arrays.copyOf(values, count);
        for (int k = 0; k < count; k++) {
          mse[k] += values[k] * values[k] / table.rows().length;
          noise[k] += values[count + k] / table.rows().length;
        }
      }
      // With very few replicates, the correction for their few draws could overshoot.
      Arrays.setAll(mse, k -> Math.max(mse[k] + noise[k], mse[k] / 2));
    }
    int[] codes = Arrays.stream(areas).mapToInt(area -> area.rows.area).toArray();
    double[] quantiles = quantiles();
    return new EbpPrediction(
        codes,
        Arrays.stream(areas).mapToDouble(area -> area.totalWeight).toArray(),
        EbpIntervals.of(indicators, estimate, mse, quantiles, ebp.settings.level()),
        DirectIndicators.of(ebp, codes),
        errors,
        noise,
        quantiles);
  }

  private double[] estimates() {
    double[] values = fitted.parameters().transformation().forward(sample.response());
    double[] estimates = new double[areas.length * indicators.size()];
    execution.forEachWithWorkspace(
        areas.length,
        () -> {
          WorkingModel.Posterior posterior =
              ebp.model.posterior(fitted.parameters(), values, 1.0 / 16, execution);
          AreaPredictor.Evidence evidence =
              new AreaPredictor.Evidence(fitted, posterior, sample.response());
          return k -> {
            RandomStream random =
                new RandomStream(ebp.settings.seed(), -1L - ranks[areas[k].rows.area]);
            EffectPosterior effect = posterior.effects().apply(areas[k].rows.area);
            effectVariances[k] = effect.variance();
            double[] own = areas[k].estimates(evidence, effect, random);
            System.arraycopy(own, 0, estimates, k * own.length, own.length);
          };
        });
    return estimates;
  }

  private boolean replicate(int index, RandomStream random, double[] values) {
    if (Double.isNaN(refits[index + 1][0])) {
      return false;
    }
    Scenario refitted = scenario(index + 1);
    Transformation drawnBy = fitted.parameters().transformation();
    SampleDraw.Drawn drawn = draw.draw(random);
    boolean linked = ebp.model.isLinked();
    boolean needsResponses =
        linked || drawnBy.isEstimated() || !indicators.stream().allMatch(Indicator::isAdditive);
    double[] responses = needsResponses ? drawnBy.inverse(drawn.linked()) : new double[0];
    double[] transformed =
        drawnBy.isEstimated()
            ? refitted.parameters().transformation().forward(responses)
            : drawn.linked();
    AreaPredictor.Evidence evidence =
        new AreaPredictor.Evidence(
            refitted,
            drawn.model().posterior(refitted.parameters(), transformed, 0.75, execution),
            responses);
    double[] certainty = NewVectors.filled(sample.size(), 1);
    AreaPredictor.Truth truth =
        new AreaPredictor.Truth(
            fitted, drawn.effects(), linked ? drawnBy.inverse(drawn.own()) : responses, certainty);
    long seed = random.nextLong();
    int width = indicators.size();
    for (int k = 0; k < areas.length; k++) {
      execution.checkpoint();
      double[][] errors =
          areas[k].errors(evidence, truth, new RandomStream(seed, ranks[areas[k].rows.area]));
      System.arraycopy(errors[0], 0, values, k * width, width);
      System.arraycopy(errors[1], 0, values, (areas.length + k) * width, width);
    }
    return true;
  }

  /** Returns the quantile of each area's intervals. */
  private double[] quantiles() {
    double[] areaVariances =
        IntStream.range(1, refits.length)
            .mapToDouble(refit -> scenario(refit).parameters().areaVariance())
            .filter(Double::isFinite)
            .toArray();
    double uncertainty = areaVariances.length < 2 ? 0 : Vectors.variance(areaVariances);
    double[] quantiles = new double[areas.length];
    Arrays.setAll(
        quantiles,
        k ->
            EbpIntervals.quantile(
                fitted.parameters(),
                effectVariances[k],
                ebp.data.size(areas[k].rows.area),
                uncertainty,
                ebp.settings.level()));
    return quantiles;
  }
}
