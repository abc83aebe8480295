package org.linksae.data;

import java.util.function.IntToDoubleFunction;
import org.linksae.Internal;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;

/** An estimate for each area, with its mean squared error and interval: NaN where there is none. */
public record AreaEstimates(double[] estimate, double[] mse, double[] lower, double[] upper) {
  /** Returns the estimates with the intervals estimate +- z sqrt(mse). */
  @Internal
  public static AreaEstimates withNormalIntervals(double[] estimate, double[] mse, double level) {
    double z = Normal.quantile(0.5 + level / 2);
    return withMargins(estimate, mse, index -> z);
  }

  /** Returns the estimates with intervals of so many root MSEs on each side. */
  @Internal
  public static AreaEstimates withMargins(
      double[] estimate, double[] mse, IntToDoubleFunction quantile) {
    double[] lower = new double[estimate.length];
    double[] upper = new double[estimate.length];
    for (int index = 0; index < estimate.length; index++) {
      double margin = quantile.applyAsDouble(index) * Math.sqrt(mse[index]);
      lower[index] = estimate[index] - margin;
      upper[index] = estimate[index] + margin;
    }
    return new AreaEstimates(estimate, mse, lower, upper);
  }

  /** Returns the MSE of estimates that have none. */
  @Internal
  public static double[] noMse(int count) {
    return NewVectors.filled(count, Double.NaN);
  }
}
