package org.linksae.data;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.numeric.Normal;

/** An estimate for each area, with its mean squared error and interval: NaN where there is none. */
public record AreaEstimates(double[] estimate, double[] mse, double[] lower, double[] upper) {
  /** Returns the estimates with the intervals estimate +- z sqrt(mse). */
  @Internal
  public static AreaEstimates withNormalIntervals(double[] estimate, double[] mse, double level) {
    double z = Normal.quantile(0.5 + level / 2);
    double[] lower = new double[estimate.length];
    double[] upper = new double[estimate.length];
    for (int area = 0; area < estimate.length; area++) {
      lower[area] = estimate[area] - z * Math.sqrt(mse[area]);
      upper[area] = estimate[area] + z * Math.sqrt(mse[area]);
    }
    return new AreaEstimates(estimate, mse, lower, upper);
  }

  /** Returns the MSE of estimates that have none. */
  @Internal
  public static double[] noMse(int count) {
    double[] mse = new double[count];
    Arrays.fill(mse, Double.NaN);
    return mse;
  }
}
