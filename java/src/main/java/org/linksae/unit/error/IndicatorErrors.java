package org.linksae.unit.error;

import java.util.Arrays;
import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.numeric.Normal;
import org.linksae.resampling.Replicates;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.model.Variances;

/**
 * The bootstrap errors of indicators.
 *
 * @param errors by replicate and estimate, given the area effects; NaN if the replicate failed
 * @param noise what the unsampled units' own errors add to each MSE
 */
public record IndicatorErrors(double[][] errors, double[] noise, double[] mse) {
  public static IndicatorErrors none(int count) {
    return new IndicatorErrors(new double[0][], new double[count], AreaEstimates.noMse(count));
  }

  /** Takes rows of errors, each followed by what is to be added to their squares. */
  public static IndicatorErrors of(Replicates.Table table) {
    int count = table.rows()[0].length / 2;
    double[] mse = new double[count];
    double[] noise = new double[count];
    for (double[] values : table.rows()) {
      for (int k = 0; k < count; k++) {
        mse[k] += values[k] * values[k] / table.rows().length;
        noise[k] += values[count + k] / table.rows().length;
      }
    }
    // With very few replicates, the correction for their few draws could overshoot.
    Arrays.setAll(mse, k -> Math.max(mse[k] + noise[k], mse[k] / 2));
    return new IndicatorErrors(table.byIndex(count), noise, mse);
  }

  /**
   * A bootstrap MSE is as uncertain as the area variance s2u that it was drawn with. So an area's
   * quantile is Student's, for its mean on the model's scale. The variance of that is v + s2e / N,
   * and v, that of the effect, has the derivative (v / s2u)^2.
   */
  public static double quantile(
      Variances variances,
      double effectVariance,
      double size,
      double areaVarianceVariance,
      double level) {
    double left = effectVariance < variances.area() ? effectVariance / variances.area() : 1;
    return Normal.satterthwaiteQuantile(
        level, effectVariance + variances.unit() / size, Math.pow(left, 4) * areaVarianceVariance);
  }

  /**
   * Takes a quantile for each area, and cuts the intervals off where a poverty indicator leaves its
   * range. A measure of inequality owes little of its error to the area variance, and takes the
   * normal quantile.
   */
  public static AreaEstimates intervals(
      List<Indicator> indicators,
      double[] estimate,
      double[] mse,
      double[] quantiles,
      double level) {
    int width = indicators.size();
    double normal = Normal.quantile(0.5 + level / 2);
    AreaEstimates estimates =
        AreaEstimates.withMargins(
            estimate,
            mse,
            k -> indicators.get(k % width).isInequality() ? normal : quantiles[k / width]);
    for (int k = 0; k < estimate.length; k++) {
      estimates.lower()[k] = Math.max(indicators.get(k % width).least(), estimates.lower()[k]);
      estimates.upper()[k] = Math.min(indicators.get(k % width).most(), estimates.upper()[k]);
    }
    return estimates;
  }
}
