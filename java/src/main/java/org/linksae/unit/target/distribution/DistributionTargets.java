package org.linksae.unit.target.distribution;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import org.linksae.data.Sample;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.StepFunction;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.robust.LocalCorrection;
import org.linksae.unit.model.robust.RobustFit;
import org.linksae.unit.robust.RobustOptions;
import org.linksae.unit.target.AreaMeans;
import org.linksae.unit.target.Target;

/**
 * Each area's quantiles and distribution function (Tzavidis et al., 2010). Unsampled units stand at
 * their predictions or, with the local correction, are smeared by the area's bounded residuals. A
 * sampled unit counts as observed by the probability of a right link, and otherwise as predicted.
 * Values are laid out as the area means, then each quantile, then each share.
 */
final class DistributionTargets {
  /** An area without sample is smeared by this many quantiles of all the bounded residuals. */
  private static final int POOLED_POINTS = 256;

  private static final int HALVINGS = 120;

  private final double[] probabilities;
  private final double[] thresholds;
  private final int areaCount;
  private final PopulationMeans population;
  private final UnitRows units;

  DistributionTargets(PopulationMeans population, UnitRows units, RobustOptions options) {
    this.population = population;
    this.units = units;
    probabilities = options.probabilities();
    thresholds = options.thresholds();
    areaCount = population.data().areaCount();
  }

  private int width() {
    return areaCount * (1 + probabilities.length + thresholds.length);
  }

  double[] estimate(RobustFit fit, Execution execution) {
    double[] values = Arrays.copyOf(AreaMeans.of(fit, population, execution), width());
    if (values.length > areaCount) {
      StepFunction pooled = pooledShifts(fit);
      double[] fitted = fit.fitted();
      execution.forEach(areaCount, area -> estimate(fit, fitted, pooled, area, values));
    }
    return values;
  }

  /** Returns the errors of a bootstrap that draws every unit, given each area's unsampled x'b. */
  Target.Errors<RobustFit> drawnBy(SampleDraw draw, double[][] unsampled) {
    Sample sample = population.data().sample();
    return (refit, drawn, random, execution) -> {
      double[] truth = new double[width()];
      for (int area : draw.order().areas()) {
        if (area < areaCount) {
          double[] own = Arrays.copyOfRange(drawn.own(), sample.start(area), sample.end(area));
          double[] responses = NewVectors.joined(unsampled[area], own);
          for (int index = 0; index < unsampled[area].length; index++) {
            responses[index] =
                draw.response(
                    responses[index] + drawn.effects()[area][0] + drawn.errors()[area].one(random));
          }
          truth[area] = (Vectors.sum(responses) + drawn.linkageTotals()[area]) / responses.length;
          observe(area, responses, truth);
        }
      }
      return NewVectors.difference(estimate(refit, execution), truth);
    };
  }

  private void estimate(
      RobustFit fit, double[] fitted, StepFunction pooled, int area, double[] values) {
    Sample sample = fit.design().sample();
    int from = sample.start(area);
    int to = sample.end(area);
    double[] match = fit.links().match();
    IntToDoubleFunction trust = unit -> population.predictedShare(fit, area) == 0 ? 1 : match[unit];
    double[] unsampled = units.unsampled(sample, area, fit.coefficients(area));
    double effect = fit.effects(area)[0];
    Arrays.setAll(unsampled, index -> unsampled[index] + effect);
    StepFunction observed = new StepFunction(sample.response(), from, to, trust);
    StepFunction predicted = new StepFunction(unsampled);
    StepFunction doubted =
        new StepFunction(fitted, from, to, unit -> 1 - trust.applyAsDouble(unit));
    LocalCorrection local = fit.local();
    StepFunction shifts =
        local == null || Vectors.sum(match, from, to) < 0.5
            ? pooled
            : new StepFunction(local.bounded(), from, to, unit -> match[unit]);
    double size = population.data().size(area);
    DoubleUnaryOperator share =
        limit ->
            (observed.upTo(limit, 0) + predicted.upTo(limit, shifts) + doubted.upTo(limit, shifts))
                / size;
    double reach = 2 * (observed.reach() + predicted.reach() + doubted.reach() + shifts.reach());
    write(area, probability -> invert(share, probability, reach), share, values);
  }

  /** Returns the pooled bounded residuals, centred so that the mean stays the synthetic one. */
  private static StepFunction pooledShifts(RobustFit fit) {
    LocalCorrection local = fit.local();
    if (local == null) {
      return new StepFunction(new double[1]);
    }
    double[] match = fit.links().match();
    StepFunction all = new StepFunction(local.bounded(), 0, match.length, unit -> match[unit]);
    double[] points = new double[POOLED_POINTS];
    Arrays.setAll(points, index -> all.quantile((index + 0.5) / POOLED_POINTS));
    double mean = Vectors.mean(points);
    Arrays.setAll(points, index -> points[index] - mean);
    return new StepFunction(points);
  }

  /** Returns the least limit whose share reaches the probability, by bisection. */
  private static double invert(DoubleUnaryOperator share, double probability, double reach) {
    double low = -reach;
    double high = reach;
    for (int step = 0; step < HALVINGS && Math.nextUp(low) < high; step++) {
      double middle = low / 2 + high / 2;
      if (share.applyAsDouble(middle) >= probability * (1 - 1e-12)) {
        high = middle;
      } else {
        low = middle;
      }
    }
    return high;
  }

  /** Writes the true quantiles and shares of an area whose units are given. Sorts the units. */
  private void observe(int area, double[] responses, double[] values) {
    if (values.length > areaCount) {
      Arrays.sort(responses);
      StepFunction all = new StepFunction(responses);
      write(area, all::quantile, limit -> all.upTo(limit, 0) / responses.length, values);
    }
  }

  private void write(
      int area, DoubleUnaryOperator quantile, DoubleUnaryOperator share, double[] values) {
    int place = area;
    for (double probability : probabilities) {
      place += areaCount;
      values[place] = quantile.applyAsDouble(probability);
    }
    for (double threshold : thresholds) {
      place += areaCount;
      values[place] = Math.min(1, share.applyAsDouble(threshold));
    }
  }
}
