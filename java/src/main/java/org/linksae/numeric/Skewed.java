package org.linksae.numeric;

import java.util.function.DoubleUnaryOperator;

/** Maps from a standard normal value to a bounded one with a given mean and variance. */
public final class Skewed {
  private static final int PANELS = 16;

  /** The largest angle whose sine is s^2 / (1 + s^2), where s is the latent normal's scale. */
  private static final double WIDEST = 1.45;

  private Skewed() {}

  /** Returns the map to a lognormal. */
  public static DoubleUnaryOperator positive(double mean, double variance) {
    double square = Math.log1p(variance / (mean * mean));
    double scale = Math.sqrt(square);
    return z -> mean * Math.exp(z * scale - square / 2);
  }

  /**
   * Returns the map to the normal distribution function of a normal. A variance near the most that
   * a share can have, mean (1 - mean), is not reached.
   */
  public static DoubleUnaryOperator share(double mean, double variance) {
    double centre = Normal.quantile(mean);
    double angle =
        shareVariance(centre, WIDEST) <= variance
            ? WIDEST
            : Roots.between(at -> shareVariance(centre, at) - variance, 0, WIDEST, 1e-15);
    double correlation = Math.sin(angle);
    double level = centre / Math.sqrt(1 - correlation);
    double scale = Math.sqrt(correlation / (1 - correlation));
    return z -> NormalTable.distribution(level + scale * z);
  }

  /** Sheppard's integral for the bivariate normal distribution function, by the midpoint rule. */
  private static double shareVariance(double centre, double angle) {
    double sum = 0;
    for (int panel = 0; panel < PANELS; panel++) {
      sum += Math.exp(-centre * centre / (1 + Math.sin((panel + 0.5) * angle / PANELS)));
    }
    return sum * angle / (2 * Math.PI * PANELS);
  }
}
