package org.linksae.unit.robust;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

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
  private final @Nullable Register register;

  DistributionTargets(UnitData data, RobustOptions options) {
    probabilities = options.probabilities();
    thresholds = options.thresholds();
    areaCount = data.areaCount();
    register =
        options
            .units()
            .filter(units -> probabilities.length + thresholds.length > 0)
            .map(units -> new Register(data, units.rows(), units.area()))
            .orElse(null);
  }

  /** Returns the population's units, if more than means are wanted. */
  @Nullable Register register() {
    return register;
  }

  int width() {
    return areaCount * (1 + probabilities.length + thresholds.length);
  }

  int quantilesEnd() {
    return areaCount * (1 + probabilities.length);
  }

  /** Returns the estimates of all targets. */
  double[] estimate(Prediction prediction, Execution execution) {
    double[] values = Arrays.copyOf(prediction.estimates(), width());
    Register units = register;
    if (units != null) {
      StepFunction pooled = pooledShifts(prediction);
      execution.forEach(areaCount, area -> estimate(prediction, units, pooled, area, values));
    }
    return values;
  }

  private void estimate(
      Prediction prediction, Register units, StepFunction pooled, int area, double[] values) {
    Sample sample = prediction.data().sample();
    int from = sample.start(area);
    int to = sample.end(area);
    double[] match = prediction.links().match();
    IntToDoubleFunction trust = unit -> prediction.predictedShare(area) == 0 ? 1 : match[unit];
    double[] unsampled = units.unsampled(sample, area, prediction.lines().coefficients()[area]);
    Arrays.setAll(unsampled, index -> unsampled[index] + prediction.lines().effects()[area]);
    StepFunction observed = new StepFunction(sample.response(), from, to, trust);
    StepFunction predicted = new StepFunction(unsampled);
    StepFunction doubted =
        new StepFunction(prediction.fitted(), from, to, unit -> 1 - trust.applyAsDouble(unit));
    LocalCorrection local = prediction.local();
    StepFunction shifts =
        local == null || Vectors.sum(match, from, to) < 0.5
            ? pooled
            : new StepFunction(local.bounded(), from, to, unit -> match[unit]);
    double size = prediction.data().size(area);
    DoubleUnaryOperator share =
        limit ->
            (observed.upTo(limit, 0) + predicted.upTo(limit, shifts) + doubted.upTo(limit, shifts))
                / size;
    double reach = 2 * (observed.reach() + predicted.reach() + doubted.reach() + shifts.reach());
    write(area, probability -> invert(share, probability, reach), share, values);
  }

  /** Returns the pooled bounded residuals, centred so that the mean stays the synthetic one. */
  private static StepFunction pooledShifts(Prediction prediction) {
    LocalCorrection local = prediction.local();
    if (local == null) {
      return new StepFunction(new double[1]);
    }
    double[] match = prediction.links().match();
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
  void observe(int area, double[] units, double[] values) {
    if (register != null) {
      Arrays.sort(units);
      StepFunction all = new StepFunction(units);
      write(area, all::quantile, limit -> all.upTo(limit, 0) / units.length, values);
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
