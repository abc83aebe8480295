package org.linksae.numeric;

import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.math3.special.Erf;

/** The standard normal distribution. */
public final class Normal {
  public static final double LOG_TWO_PI = Math.log(2 * Math.PI);

  private static final double ROOT_TWO = Math.sqrt(2);
  private static final double PEAK = 1 / Math.sqrt(2 * Math.PI);

  /** Keeps an interval finite where a variance is estimated at zero. */
  private static final double LEAST_DEGREES = 4;

  private Normal() {}

  public static double density(double z) {
    return PEAK * Math.exp(-0.5 * z * z);
  }

  public static double distribution(double z) {
    return 0.5 * Erf.erfc(-z / ROOT_TWO);
  }

  public static double quantile(double probability) {
    return ROOT_TWO * Erf.erfInv(2 * probability - 1);
  }

  /** Returns the quantile of Student's t, which tends to the normal one. */
  public static double studentQuantile(double probability, double degrees) {
    if (degrees <= 25) {
      return new TDistribution(null, degrees, 1e-12).inverseCumulativeProbability(probability);
    }
    // The Cornish-Fisher expansion in 1 / degrees spares a root search for each area.
    double z = quantile(probability);
    double s = z * z;
    double g4 = ((((79 * s + 776) * s + 1482) * s - 1920) * s - 945) / 92160;
    double g3 = (((3 * s + 19) * s + 17) * s - 15) / 384 + g4 / degrees;
    double g2 = ((5 * s + 16) * s + 3) / 96 + g3 / degrees;
    return z * (1 + ((s + 1) / 4 + g2 / degrees) / degrees);
  }

  /**
   * Returns the multiple of a root MSE that an interval spans, where the MSE is itself an estimate
   * with this variance: Student's quantile with the degrees of freedom 2 mse^2 / mseVariance of
   * Satterthwaite (1946), at least 4.
   */
  public static double satterthwaiteQuantile(double level, double mse, double mseVariance) {
    double degrees = 2 * mse * mse / mseVariance;
    double probability = 0.5 + level / 2;
    return Double.isFinite(degrees)
        ? studentQuantile(probability, Math.max(LEAST_DEGREES, degrees))
        : quantile(probability);
  }

  /**
   * Returns what to add to an MSE that is an estimate with this variance, before z times its root
   * gives an interval. It is the first term by which Student's squared quantile exceeds the normal
   * one, bounded for an MSE near zero.
   */
  public static double studentAllowance(double z, double mse, double mseVariance) {
    return mseVariance == 0
        ? 0
        : (1 + z * z) / 4 * mseVariance / Math.max(mse, Math.sqrt(mseVariance));
  }
}
