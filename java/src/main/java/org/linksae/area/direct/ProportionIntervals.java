package org.linksae.area.direct;

import org.apache.commons.math3.distribution.BetaDistribution;
import org.linksae.Internal;
import org.linksae.data.AreaEstimates;
import org.linksae.numeric.Normal;

/**
 * Korn and Graubard's (1998) intervals for survey proportions: Clopper and Pearson's, at the
 * effective sample size p (1 - p) / v times (t(n - 1) / t(degrees))^2.
 */
@Internal
public final class ProportionIntervals {
  /** Beyond this size the interval is all but a point, and the beta function is slow. */
  private static final double LARGEST_SIZE = 1e9;

  private ProportionIntervals() {}

  /**
   * Each area's number of units, Kish's effective number sum(w)^2 / sum(w^2), and the design's
   * degrees of freedom in it.
   */
  public record Samples(double[] units, double[] kishSizes, double[] degrees) {}

  /**
   * A variance of zero, as in a sample without cases, says nothing of the error. Kish's size m then
   * serves as the effective one, and the variance becomes q (1 - q) / (m + 4) at Agresti and
   * Coull's q = (m p + 2) / (m + 4). A variance of NaN gives no interval.
   */
  public static AreaEstimates of(
      double[] proportions, double[] variances, Samples samples, double level) {
    int count = proportions.length;
    AreaEstimates result =
        new AreaEstimates(
            proportions, variances.clone(), AreaEstimates.noMse(count), AreaEstimates.noMse(count));
    double tail = (1 - level) / 2;
    for (int area = 0; area < count; area++) {
      if (Double.isNaN(variances[area])) {
        continue;
      }
      // Negative calibrated weights can put the estimate outside 0 to 1.
      double p = Math.min(Math.max(proportions[area], 0), 1);
      double size = p * (1 - p) / variances[area];
      if (!(size > 0 && Double.isFinite(size))) {
        size = samples.kishSizes()[area];
      }
      if (variances[area] == 0) {
        double centre = (size * p + 2) / (size + 4);
        result.mse()[area] = centre * (1 - centre) / (size + 4);
      }
      double shortening = shortening(samples.units()[area] - 1, samples.degrees()[area], tail);
      size = Math.min(size * shortening, LARGEST_SIZE);
      result.lower()[area] = lowerLimit(p, size, tail);
      result.upper()[area] = 1 - lowerLimit(1 - p, size, tail);
    }
    return result;
  }

  private static double shortening(double simpleDegrees, double degrees, double tail) {
    if (degrees >= simpleDegrees) {
      return 1;
    }
    double ratio =
        Normal.studentQuantile(1 - tail, Math.max(simpleDegrees, 1))
            / Normal.studentQuantile(1 - tail, Math.max(degrees, 1));
    return ratio * ratio;
  }

  private static double lowerLimit(double p, double size, double tail) {
    return p == 0
        ? 0
        : new BetaDistribution(null, size * p, size * (1 - p) + 1, 1e-13)
            .inverseCumulativeProbability(tail);
  }
}
