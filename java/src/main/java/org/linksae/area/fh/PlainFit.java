package org.linksae.area.fh;

import java.util.List;
import org.apache.commons.math3.distribution.ChiSquaredDistribution;
import org.linksae.Internal;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.resampling.Execution;

/** What the plain model says of the data, for itself and for models that start from it. */
@Internal
public final class PlainFit {
  private PlainFit() {}

  /**
   * Returns a positive standard deviation of the area effects from which a search can start, and
   * adds any notice of the sampling variances.
   */
  public static double effectSize(ModelScale scale, List<Notice> notices, Execution execution) {
    WeightedFit fit =
        new AreaVariance(scale.used(), Settings.defaults(), execution)
            .estimate(VarianceMethod.REML)
            .fit();
    checkScatter(scale.used(), fit, notices);
    return Math.sqrt(fit.regression().areaVariance() + Math.sqrt(2 / fit.squaredWeightSum()));
  }

  /** Variances that are standard errors, or in other units, can be far too large for the data. */
  static void checkScatter(Observations used, WeightedFit fit, List<Notice> notices) {
    int freedom = used.size() - used.width();
    if (fit.regression().areaVariance() == 0
        && fit.squares() < freedom / 2.0
        && new ChiSquaredDistribution(null, freedom).cumulativeProbability(fit.squares()) < 1e-4) {
      notices.add(
          Notice.of(
              "The direct estimates scatter far less than their sampling variances imply. Check that those are variances, not standard errors or margins of error, and in the squared units of the estimates."));
    }
  }
}
