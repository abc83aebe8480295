package org.linksae.register.support;

/** What an MSE owes to the error in an estimated variance of area effects. */
public final class VarianceDoubt {
  /** The mean of a half-normal, in standard deviations. */
  private static final double HALF_NORMAL = Math.sqrt(2 / Math.PI);

  private VarianceDoubt() {}

  /**
   * Returns the variance, but no less than an estimate of zero leaves plausible: the mean of a
   * half-normal with the estimate's standard error.
   *
   * @param error the variance of the estimate
   */
  public static double floored(double variance, double error) {
    return Math.max(variance, HALF_NORMAL * Math.sqrt(error));
  }

  /**
   * Returns what to add to the variance of the part of an effect that a prediction shrinks away.
   * The term 2 g3 of Prasad and Rao (1990) amounts to 2 error precision. That is a linearisation,
   * which fails at both ends: it grows without limit with the area's precision, although the
   * variance is off by only about its standard error; and it vanishes for an area without data.
   *
   * @param precision 1 over the sum of the variance and the area's sampling variance
   */
  public static double bounded(double variance, double error, double precision) {
    double linear = Math.min(2 * error * precision, HALF_NORMAL * Math.sqrt(error));
    return Math.max(linear, floored(variance, error) - variance);
  }
}
