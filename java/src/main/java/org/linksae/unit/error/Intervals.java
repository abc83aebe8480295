package org.linksae.unit.error;

import org.linksae.data.AreaEstimates;
import org.linksae.data.Range;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.unit.target.Layout;
import org.linksae.unit.target.Target;

/**
 * The one rule for the intervals of the unit level. An interval reaches so many root MSEs to each
 * side, and stays in the value's range; a number of cases is skewed to do so. The reach is
 * Student's quantile for an MSE that is itself an estimate, unless the error's own distribution is
 * known.
 */
final class Intervals {
  private Intervals() {}

  static AreaEstimates of(Prediction prediction) {
    Layout layout = prediction.layout();
    Range range = layout.range();
    double[] estimate = prediction.estimate();
    double[] mse = prediction.mse();
    double[] lower = AreaEstimates.noMse(estimate.length);
    double[] upper = AreaEstimates.noMse(estimate.length);
    for (int at = 0; at < estimate.length; at++) {
      if (!layout.counts()) {
        lower[at] = range.nearest(at, estimate[at] - prediction.below()[at] * Math.sqrt(mse[at]));
        upper[at] = range.nearest(at, estimate[at] + prediction.above()[at] * Math.sqrt(mse[at]));
      } else if (mse[at] >= 0 && Double.isFinite(mse[at])) {
        double size = layout.domains().sizes()[at];
        double least = range.least(at);
        double[] cases =
            CountIntervals.limits(
                size * (estimate[at] - least),
                size * size * mse[at],
                size * (range.most(at) - least),
                prediction.above()[at]);
        lower[at] = Math.min(estimate[at], least + cases[0] / size);
        upper[at] = Math.max(estimate[at], Math.min(range.most(at), least + cases[1] / size));
      }
    }
    return new AreaEstimates(estimate, mse, lower, upper).withRange(range);
  }

  /** Returns Student's quantile for each MSE, which is the normal one where that is certain. */
  static double[] reach(Target<?> target, double[] mse, double level) {
    double[] reach = NewVectors.filled(mse.length, Normal.quantile(0.5 + level / 2));
    for (int place = 0; place < mse.length; place++) {
      double variance = mse[place] > 0 ? target.mseVariance(place, mse[place]) : 0;
      if (variance > 0) {
        reach[place] = Normal.satterthwaiteQuantile(level, mse[place], variance);
      }
    }
    return reach;
  }
}
