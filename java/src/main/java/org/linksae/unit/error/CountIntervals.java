package org.linksae.unit.error;

import org.linksae.numeric.Normal;
import org.linksae.numeric.Roots;

/**
 * Intervals for an unknown number of cases, from its predicted mean and variance. Half a case more
 * than it is taken as lognormal or, as a share of a fixed number of trials, as the normal
 * distribution function of a normal. A limit within half a case of the range's end is that end.
 */
final class CountIntervals {
  private static final int PANELS = 16;

  /** The largest angle whose sine is s^2 / (1 + s^2), where s is the latent normal's scale. */
  private static final double WIDEST = 1.45;

  private CountIntervals() {}

  /** Takes infinitely many trials for a count, and the normal quantile of the upper limit. */
  static double[] limits(double mean, double variance, double trials, double quantile) {
    double[] limits = new double[2];
    for (int side = 0; side < 2; side++) {
      double z = (2 * side - 1) * quantile;
      double limit =
          Double.isFinite(trials)
              ? (trials + 1)
                  * share((mean + 0.5) / (trials + 1), variance / Math.pow(trials + 1, 2), z)
              : count(mean + 0.5, variance, z);
      limits[side] = Math.max(0, Math.min(trials, limit - 0.5));
    }
    return new double[] {
      limits[0] < 0.5 ? 0 : Math.min(mean, limits[0]),
      limits[1] > trials - 0.5 ? trials : Math.max(mean, limits[1])
    };
  }

  private static double count(double mean, double variance, double z) {
    double square = Math.log1p(variance / (mean * mean));
    return mean * Math.exp(z * Math.sqrt(square) - square / 2);
  }

  private static double share(double mean, double variance, double z) {
    double centre = Normal.quantile(mean);
    double angle =
        shareVariance(centre, WIDEST) <= variance
            ? WIDEST
            : Roots.between(at -> shareVariance(centre, at) - variance, 0, WIDEST, 1e-15);
    double correlation = Math.sin(angle);
    return Normal.distribution((centre + z * Math.sqrt(correlation)) / Math.sqrt(1 - correlation));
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
