package org.linksae.data;

import org.linksae.Internal;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;

/** An estimate for each area, with its mean squared error and interval: NaN where there is none. */
public record AreaEstimates(double[] estimate, double[] mse, double[] lower, double[] upper) {
  /** Keeps an interval finite where the area variance is estimated at zero. */
  private static final double LEAST_DEGREES = 4;

  /** Returns the estimates with the intervals estimate +- z sqrt(mse). */
  @Internal
  public static AreaEstimates withNormalIntervals(double[] estimate, double[] mse, double level) {
    double z = Normal.quantile(0.5 + level / 2);
    double[] lower = new double[estimate.length];
    double[] upper = new double[estimate.length];
    for (int area = 0; area < estimate.length; area++) {
      lower[area] = estimate[area] - z * Math.sqrt(mse[area]);
      upper[area] = estimate[area] + z * Math.sqrt(mse[area]);
    }
    return new AreaEstimates(estimate, mse, lower, upper);
  }

  /**
   * Returns estimates with normal intervals, except in areas without sample. There the MSE is
   * little more than the estimated area variance, so the quantile is Student's, with the degrees of
   * freedom 2 mse^2 / Var(area variance) of Satterthwaite (1946).
   */
  @Internal
  public static AreaEstimates withIntervals(
      Sample sample, double[] estimate, double[] mse, double areaVarianceVariance, double level) {
    AreaEstimates estimates = withNormalIntervals(estimate, mse, level);
    for (int area = 0; area < estimate.length; area++) {
      double degrees = 2 * mse[area] * mse[area] / areaVarianceVariance;
      if (sample.count(area) == 0 && Double.isFinite(degrees)) {
        double t = Normal.studentQuantile(0.5 + level / 2, Math.max(LEAST_DEGREES, degrees));
        estimates.lower[area] = estimate[area] - t * Math.sqrt(mse[area]);
        estimates.upper[area] = estimate[area] + t * Math.sqrt(mse[area]);
      }
    }
    return estimates;
  }

  /** Returns the MSE of estimates that have none. */
  @Internal
  public static double[] noMse(int count) {
    return NewVectors.filled(count, Double.NaN);
  }
}
