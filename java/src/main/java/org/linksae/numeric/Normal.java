package org.linksae.numeric;

import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.math3.special.Erf;

/** The standard normal distribution. */
public final class Normal {
  public static final double LOG_TWO_PI = Math.log(2 * Math.PI);

  private static final double ROOT_TWO = Math.sqrt(2);
  private static final double PEAK = 1 / Math.sqrt(2 * Math.PI);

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
    return degrees > 1e7
        ? quantile(probability)
        : new TDistribution(null, degrees, 1e-12).inverseCumulativeProbability(probability);
  }
}
