package org.linksae.unit.error;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import org.linksae.data.AreaEstimates;
import org.linksae.numeric.KernelDensity;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;

/** The intervals of every unit-level estimator. */
public final class Intervals {
  private Intervals() {}

  /**
   * Returns Student's intervals, given the sampling variance of each MSE. Where that is zero they
   * are normal.
   */
  public static AreaEstimates of(
      double[] estimate, double[] mse, IntToDoubleFunction mseVariance, double level) {
    double normal = Normal.quantile(0.5 + level / 2);
    return AreaEstimates.withMargins(
        estimate,
        mse,
        index -> {
          double variance = mseVariance.applyAsDouble(index);
          return variance > 0 ? Normal.satterthwaiteQuantile(level, mse[index], variance) : normal;
        });
  }

  /**
   * Returns intervals from the percentiles of bootstrap errors, given as a row for each replicate.
   */
  public static AreaEstimates ofPercentiles(double[] estimate, double[][] errors, double level) {
    double[] mse = new double[estimate.length];
    double[] lower = estimate.clone();
    double[] upper = estimate.clone();
    for (int index = 0; index < mse.length; index++) {
      int column = index;
      double[] ascending = Arrays.stream(errors).mapToDouble(row -> row[column]).sorted().toArray();
      mse[index] = Vectors.dot(ascending, ascending) / ascending.length;
      lower[index] -= percentile(ascending, (1 + level) / 2);
      upper[index] -= percentile(ascending, (1 - level) / 2);
    }
    return new AreaEstimates(estimate, mse, lower, upper);
  }

  /** Interpolates at rank (B + 1) p, below which a new draw falls with probability p. */
  private static double percentile(double[] ascending, double probability) {
    double place = ((ascending.length + 1) * probability - 1) / (ascending.length - 1);
    return KernelDensity.quantile(ascending, Math.max(0, Math.min(1, place)));
  }

  /** Adds independent variances to the MSEs, and stretches the intervals to match. */
  public static AreaEstimates widened(AreaEstimates estimates, double[] added) {
    double[] estimate = estimates.estimate();
    double[] mse = estimates.mse().clone();
    double[] lower = estimates.lower().clone();
    double[] upper = estimates.upper().clone();
    for (int index = 0; index < mse.length; index++) {
      if (added[index] > 0) {
        double factor = Math.sqrt(1 + added[index] / mse[index]);
        mse[index] += added[index];
        lower[index] = estimate[index] + factor * (lower[index] - estimate[index]);
        upper[index] = estimate[index] + factor * (upper[index] - estimate[index]);
      }
    }
    return new AreaEstimates(estimate, mse, lower, upper);
  }
}
