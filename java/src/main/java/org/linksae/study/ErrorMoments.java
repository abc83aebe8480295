package org.linksae.study;

import java.util.Arrays;
import org.linksae.data.AreaEstimates;

/**
 * The terms that a replicate adds for one estimator on a set of areas, and the measures that follow
 * from their means. Each measure is a ratio of two means, so its Monte Carlo standard error comes
 * from the delta method. Areas of a set are averaged within a replicate, which keeps their
 * correlation in the standard error.
 */
final class ErrorMoments {
  /** Each ratio takes six terms: a count, then a, b, a^2, ab and b^2. */
  private static final int TERMS = 6;

  /** The ratios, by what they are of. */
  enum Ratio {
    BIAS,
    RELATIVE_BIAS,
    MSE,
    TRUTH,
    EFFICIENCY,
    MSE_RATIO,
    COVERAGE
  }

  static final int WIDTH = TERMS * Ratio.values().length;

  private ErrorMoments() {}

  /** Returns the mean squared error of the estimates over these areas. */
  static double squaredError(AreaEstimates estimates, double[] truth, int[] areas) {
    double sum = 0;
    for (int area : areas) {
      sum += Math.pow(estimates.estimate()[area] - truth[area], 2);
    }
    return sum / areas.length;
  }

  /** Writes a replicate's terms. The reference's squared error is NaN if it failed. */
  static void record(
      AreaEstimates estimates,
      double[] truth,
      int[] areas,
      double reference,
      double[] out,
      int at) {
    double error = 0;
    double level = 0;
    double mse = 0;
    double covered = 0;
    for (int area : areas) {
      error += (estimates.estimate()[area] - truth[area]) / areas.length;
      level += truth[area] / areas.length;
      mse += estimates.mse()[area] / areas.length;
      // The slack lets the interval of a fully sampled area, a point, cover despite rounding.
      double slack = 1e-12 * Math.abs(truth[area]);
      boolean inside =
          estimates.lower()[area] - slack <= truth[area]
              && truth[area] <= estimates.upper()[area] + slack;
      covered += inside ? 1.0 / areas.length : 0;
    }
    double squared = squaredError(estimates, truth, areas);
    put(error, 1, out, at + offset(Ratio.BIAS));
    put(error, level, out, at + offset(Ratio.RELATIVE_BIAS));
    put(squared, 1, out, at + offset(Ratio.MSE));
    put(level, 1, out, at + offset(Ratio.TRUTH));
    put(squared, reference, out, at + offset(Ratio.EFFICIENCY));
    put(mse, squared, out, at + offset(Ratio.MSE_RATIO));
    put(Double.isNaN(mse) ? mse : covered, 1, out, at + offset(Ratio.COVERAGE));
  }

  @SuppressWarnings("EnumOrdinal") // The layout is private to one run.
  private static int offset(Ratio ratio) {
    return TERMS * ratio.ordinal();
  }

  /** Returns the width of the terms of a single ratio, as {@link #put} writes them. */
  static int ratioWidth() {
    return TERMS;
  }

  /** Writes the terms for mean(a) / mean(b), unless one of them is missing. */
  static void put(double a, double b, double[] out, int at) {
    if (Double.isFinite(a) && Double.isFinite(b)) {
      out[at] = 1;
      out[at + 1] = a;
      out[at + 2] = b;
      out[at + 3] = a * a;
      out[at + 4] = a * b;
      out[at + 5] = b * b;
    }
  }

  /** Returns a ratio and its standard error, from the means of its terms. */
  static double[] ratio(double[] means, int at, int replicates) {
    double count = means[at] * replicates;
    double ratio = means[at + 1] / means[at + 2];
    double squares = means[at + 3] - 2 * ratio * means[at + 4] + ratio * ratio * means[at + 5];
    double variance = Math.max(0, squares) * means[at] / (count - 1);
    return new double[] {ratio, Math.sqrt(variance) / Math.abs(means[at + 2])};
  }

  /**
   * Returns bias, relative bias, MSE, relative root MSE, efficiency, the root of estimated over
   * true MSE, and coverage, each followed by its standard error.
   */
  static double[] measures(double[] means, int at, int replicates) {
    double[] mse = ratio(means, at + offset(Ratio.MSE), replicates);
    double level = Math.abs(ratio(means, at + offset(Ratio.TRUTH), replicates)[0]);
    double[][] pairs = {
      ratio(means, at + offset(Ratio.BIAS), replicates),
      ratio(means, at + offset(Ratio.RELATIVE_BIAS), replicates),
      mse,
      root(mse, level),
      ratio(means, at + offset(Ratio.EFFICIENCY), replicates),
      root(ratio(means, at + offset(Ratio.MSE_RATIO), replicates), 1),
      ratio(means, at + offset(Ratio.COVERAGE), replicates)
    };
    return Arrays.stream(pairs).flatMapToDouble(Arrays::stream).toArray();
  }

  private static double[] root(double[] pair, double divisor) {
    double root = Math.sqrt(pair[0]);
    return new double[] {root / divisor, pair[1] / (2 * root * divisor)};
  }
}
