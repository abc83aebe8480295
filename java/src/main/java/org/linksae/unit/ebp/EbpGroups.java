package org.linksae.unit.ebp;

import java.util.Arrays;
import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Range;

/**
 * Additive indicators for groups of areas, from the parts that {@link Ebp#predict} gave. A group's
 * errors are summed within each replicate, so its MSE allows for the parameters that its areas
 * share. Its interval takes their mean quantile.
 */
public final class EbpGroups {
  /** The rows of the sums: weight, total, unit noise, quantile, then each replicate's error. */
  private static final int FIRST_ERROR = 4;

  private EbpGroups() {}

  /**
   * Returns sums for each group and indicator over a part of the census. Those of separate parts
   * add up.
   */
  public static double[][] sums(EbpPrediction part, int[] groupOfArea, int groupCount) {
    int width = part.unitNoise().length / part.areas().length;
    double[][] sums = new double[groupCount * width][FIRST_ERROR + part.errors().length];
    for (int at = 0; at < part.unitNoise().length; at++) {
      double weight = part.weights()[at / width];
      double[] sum = sums[groupOfArea[part.areas()[at / width]] * width + at % width];
      sum[0] += weight;
      sum[1] += weight * part.estimates().estimate()[at];
      sum[2] += weight * weight * part.unitNoise()[at];
      sum[3] += weight * part.quantiles()[at / width];
      for (int replicate = 0; replicate < part.errors().length; replicate++) {
        sum[FIRST_ERROR + replicate] += weight * part.errors()[replicate][at];
      }
    }
    return sums;
  }

  /** Returns the total weight behind each estimate. */
  public static double[] weights(double[][] sums) {
    return Arrays.stream(sums).mapToDouble(sum -> sum[0]).toArray();
  }

  /**
   * Returns the estimates by group and indicator, from the sums over the whole census. They are NaN
   * for an indicator that is not additive, which needs {@link Ebp#estimate}. The intervals have the
   * level of the parts'.
   */
  public static AreaEstimates estimates(double[][] sums, List<Indicator> indicators, double level) {
    double[] estimate = new double[sums.length];
    double[] mse = new double[sums.length];
    for (int at = 0; at < sums.length; at++) {
      double[] sum = sums[at];
      double squares =
          Arrays.stream(sum, FIRST_ERROR, sum.length)
              .filter(Double::isFinite)
              .map(error -> error * error)
              .average()
              .orElse(Double.NaN);
      double weight = indicators.get(at % indicators.size()).isAdditive() ? sum[0] : Double.NaN;
      estimate[at] = sum[1] / weight;
      mse[at] = (squares + sum[2]) / (weight * weight);
    }
    AreaEstimates estimates =
        AreaEstimates.withMargins(estimate, mse, at -> sums[at][3] / sums[at][0]);
    Range[] ranges = new Range[sums.length];
    Arrays.setAll(
        ranges, at -> indicators.get(at % indicators.size()).range(Double.NEGATIVE_INFINITY));
    return estimates.within(
        new Range(
            Arrays.stream(ranges).mapToDouble(range -> range.least(0)).toArray(),
            Arrays.stream(ranges).mapToDouble(range -> range.most(0)).toArray()));
  }
}
