package org.linksae.unit.robust;

import java.util.Arrays;
import java.util.List;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.MseMethod;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.numeric.KernelDensity;
import org.linksae.numeric.Normal;
import org.linksae.resampling.Execution;
import org.linksae.unit.nested.AreaStatistics;
import org.linksae.unit.nested.WithinSpace;

/** The estimates of a fitted robust estimator, with the MSE and intervals that were asked for. */
@Internal
public record RobustResult(
    AreaEstimates means, AreaDistributions distributions, Coefficients coefficients, int failures) {
  /** Keeps an interval finite where the area variance is estimated at zero. */
  private static final double LEAST_DEGREES = 4;

  private static final double NORMAL_DEGREES = 1e8;

  /** Throws unless the sample can tell area effects from unit errors. */
  public static void requireIdentified(Sample sample, Execution execution) {
    AreaStatistics statistics = AreaStatistics.of(sample, sample.covariates(), execution);
    WithinSpace.of(statistics).requireIdentified(statistics);
  }

  /** Takes settings whose MSE method is resolved. */
  public static RobustResult of(
      RobustModel model, RobustOptions options, Settings settings, Execution execution) {
    LinksaeException.require(
        !options.logBootstrap() || settings.mse() == MseMethod.BLOCK_BOOTSTRAP,
        "Only the block bootstrap has a log scale.");
    Prediction prediction = model.prediction();
    UnitData data = prediction.data();
    Sample sample = data.sample();
    WorkingModel moments =
        WorkingModel.of(sample, prediction.marginalResiduals(), prediction.links(), options.k());
    Linearisation linearisation =
        new Linearisation(prediction, moments, model.expansion(), model.rateError());
    DistributionTargets targets = new DistributionTargets(data, options);
    double[] estimates = targets.estimate(prediction, execution);
    RobustBootstrap.Result spread =
        switch (settings.mse()) {
          case BOOTSTRAP, BLOCK_BOOTSTRAP ->
              new RobustBootstrap(model, moments, targets, options, settings, execution).run();
          case ANALYTIC -> ofMeans(linearisation.mse(), targets);
          case CONDITIONAL -> ofMeans(model.conditionalMse(linearisation), targets);
          default -> ofMeans(new double[0], targets);
        };
    int areas = data.areaCount();
    AreaEstimates means = part(estimates, spread, 0, areas, settings.level());
    if (spread.errors().length == 0) {
      widen(means, linearisation, settings.level());
    }
    int split = targets.quantilesEnd();
    AreaEstimates shares = part(estimates, spread, split, estimates.length, settings.level());
    for (double[] limits : List.of(shares.lower(), shares.upper())) {
      Arrays.setAll(limits, index -> Math.max(0, Math.min(1, limits[index])));
    }
    return new RobustResult(
        means,
        new AreaDistributions(part(estimates, spread, areas, split, settings.level()), shares),
        Coefficients.from(
            sample.basis(), prediction.lines().central(), linearisation.coefficientCovariance()),
        spread.failures());
  }

  /** Gives Student intervals, with the degrees of freedom of Satterthwaite (1946). */
  private static void widen(AreaEstimates means, Linearisation linearisation, double level) {
    for (int area = 0; area < means.mse().length; area++) {
      double mse = means.mse()[area];
      double degrees = 2 * mse * mse / linearisation.mseVariance(area);
      if (degrees < NORMAL_DEGREES) {
        double t = Normal.studentQuantile((1 + level) / 2, Math.max(LEAST_DEGREES, degrees));
        means.lower()[area] = means.estimate()[area] - t * Math.sqrt(mse);
        means.upper()[area] = means.estimate()[area] + t * Math.sqrt(mse);
      }
    }
  }

  private static RobustBootstrap.Result ofMeans(double[] mse, DistributionTargets targets) {
    double[] all = AreaEstimates.noMse(targets.width());
    System.arraycopy(mse, 0, all, 0, mse.length);
    return new RobustBootstrap.Result(all, new double[0][], 0);
  }

  /** Returns some targets, with percentile intervals if there are errors, or else normal ones. */
  private static AreaEstimates part(
      double[] estimates, RobustBootstrap.Result spread, int from, int to, double level) {
    AreaEstimates part =
        AreaEstimates.withNormalIntervals(
            Arrays.copyOfRange(estimates, from, to),
            Arrays.copyOfRange(spread.mse(), from, to),
            level);
    for (int target = from; target < to && spread.errors().length > 0; target++) {
      double[] errors = spread.errors()[target];
      part.lower()[target - from] = estimates[target] - percentile(errors, (1 + level) / 2);
      part.upper()[target - from] = estimates[target] - percentile(errors, (1 - level) / 2);
    }
    return part;
  }

  /** Interpolates at rank (B + 1) p, below which a new draw falls with probability p. */
  private static double percentile(double[] ascending, double probability) {
    double place = ((ascending.length + 1) * probability - 1) / (ascending.length - 1);
    return KernelDensity.quantile(ascending, Math.max(0, Math.min(1, place)));
  }
}
