package org.linksae.unit.ebp;

import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.numeric.Normal;

/** Symmetric intervals, cut off where a poverty indicator leaves its range. */
final class EbpIntervals {
  /** Keeps an interval finite where the area variance is estimated at zero. */
  private static final double LEAST_DEGREES = 4;

  private EbpIntervals() {}

  /**
   * A bootstrap MSE is as uncertain as the area variance s2u that it was drawn with. So the
   * quantile is Student's, with the degrees of freedom of Satterthwaite (1946) for the area's mean
   * on the model's scale. Its variance is v + s2e / N, and v, that of the effect, has the
   * derivative (v / s2u)^2.
   */
  static double quantile(
      Parameters parameters,
      double effectVariance,
      double size,
      double areaVarianceVariance,
      double level) {
    double areaVariance = parameters.areaVariance();
    double left = effectVariance < areaVariance ? effectVariance / areaVariance : 1;
    double variance = effectVariance + parameters.unitVariance() / size;
    double degrees = 2 * variance * variance / (Math.pow(left, 4) * areaVarianceVariance);
    return Normal.studentQuantile(0.5 + level / 2, Math.max(LEAST_DEGREES, degrees));
  }

  /**
   * Takes a quantile for each area. The Gini coefficient owes little of its error to the area
   * variance, and takes the normal one.
   */
  static AreaEstimates of(
      List<Indicator> indicators,
      double[] estimate,
      double[] mse,
      double[] quantiles,
      double level) {
    double normal = Normal.quantile(0.5 + level / 2);
    double[] lower = new double[estimate.length];
    double[] upper = new double[estimate.length];
    for (int k = 0; k < estimate.length; k++) {
      Indicator indicator = indicators.get(k % indicators.size());
      boolean gini = indicator.kind() == Indicator.Kind.GINI;
      double margin = (gini ? normal : quantiles[k / indicators.size()]) * Math.sqrt(mse[k]);
      int order = indicator.povertyOrder();
      lower[k] = order < 0 ? estimate[k] - margin : Math.max(0, estimate[k] - margin);
      upper[k] = order == 0 ? Math.min(1, estimate[k] + margin) : estimate[k] + margin;
    }
    return new AreaEstimates(estimate, mse, lower, upper);
  }
}
