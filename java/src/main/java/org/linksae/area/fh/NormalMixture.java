package org.linksae.area.fh;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import org.linksae.numeric.Huber;
import org.linksae.numeric.Normal;

/** A mixture of normal distributions on the model's scale, with weights that sum to one. */
record NormalMixture(double[] weights, double[] means, double[] variances) {
  /** Not for the logarithm: without sample, the tail of A makes those moments infinite. */
  ValueMoments moments(Transform transform) {
    ValueMoments[] parts = new ValueMoments[weights.length];
    Arrays.setAll(parts, k -> ValueMoments.of(transform, means[k], variances[k]));
    return ValueMoments.mix(weights, parts);
  }

  /** Searches from a guess, within the bracket of Cantelli's inequality. */
  double quantile(double probability, double guess) {
    ValueMoments value = moments(Transform.NONE);
    double deviation = Math.sqrt(value.variance());
    return solve(
        point -> below(point) - probability,
        this::density,
        guess,
        value.mean() - deviation / Math.sqrt(probability),
        value.mean() + deviation / Math.sqrt(1 - probability),
        1e-5 * deviation);
  }

  /**
   * Returns how far an interval must reach to each side of its centre to hold this probability.
   * Searches from a guess, within the bracket of Chebyshev's inequality.
   */
  double reach(double centre, double probability, double guess) {
    double most = Math.sqrt(moments(Transform.NONE).squaredErrorOf(centre) / (1 - probability));
    return solve(
        reach -> below(centre + reach) - below(centre - reach) - probability,
        reach -> density(centre + reach) + density(centre - reach),
        Math.min(guess, most),
        0,
        most,
        1e-4 * Math.min(guess, most));
  }

  private double below(double point) {
    double sum = 0;
    for (int k = 0; k < weights.length; k++) {
      sum += weights[k] * Normal.distribution(standardised(point, k));
    }
    return sum;
  }

  private double density(double point) {
    double sum = 0;
    for (int k = 0; k < weights.length; k++) {
      sum += weights[k] * Normal.density(standardised(point, k)) / Math.sqrt(variances[k]);
    }
    return sum;
  }

  private double standardised(double point, int k) {
    return Huber.clip((point - means[k]) / Math.sqrt(variances[k]), 10);
  }

  /** Newton's method for a rising function, which bisects where a step leaves the bracket. */
  private static double solve(
      DoubleUnaryOperator function,
      DoubleUnaryOperator slope,
      double start,
      double from,
      double to,
      double tolerance) {
    double lower = from;
    double upper = to;
    double point = start;
    for (int iteration = 0; iteration < 100; iteration++) {
      double excess = function.applyAsDouble(point);
      double next = point - excess / slope.applyAsDouble(point);
      if (Math.abs(next - point) < tolerance) {
        return next;
      }
      if (excess > 0) {
        upper = point;
      } else {
        lower = point;
      }
      point = next > lower && next < upper ? next : (lower + upper) / 2;
    }
    return point;
  }
}
