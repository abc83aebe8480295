package org.linksae.unit.ebp;

import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.numeric.Normal;

/** Symmetric intervals, cut off where a poverty indicator leaves its range. */
final class EbpIntervals {
  private EbpIntervals() {}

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
