package org.linksae.unit.error;

import java.util.function.DoubleUnaryOperator;
import org.linksae.numeric.Skewed;

/**
 * Intervals for an unknown number of cases, from its predicted mean and variance. Half a case more
 * than it is taken as lognormal or, as a share of a fixed number of trials, as the normal
 * distribution function of a normal. A limit within half a case of the range's end is that end.
 */
final class CountIntervals {

  private CountIntervals() {}

  /** Takes infinitely many trials for a count, and the normal quantile of the upper limit. */
  static double[] limits(double mean, double variance, double trials, double quantile) {
    boolean isShare = Double.isFinite(trials);
    double scale = isShare ? trials + 1 : 1;
    DoubleUnaryOperator cases =
        isShare
            ? Skewed.share((mean + 0.5) / scale, variance / (scale * scale))
            : Skewed.positive(mean + 0.5, variance);
    double[] limits = new double[2];
    for (int side = 0; side < 2; side++) {
      double limit = scale * cases.applyAsDouble((2 * side - 1) * quantile);
      limits[side] = Math.max(0, Math.min(trials, limit - 0.5));
    }
    return new double[] {
      limits[0] < 0.5 ? 0 : Math.min(mean, limits[0]),
      limits[1] > trials - 0.5 ? trials : Math.max(mean, limits[1])
    };
  }
}
