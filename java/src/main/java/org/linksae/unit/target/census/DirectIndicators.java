package org.linksae.unit.target.census;

import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Clusters;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.SortOrder;
import org.linksae.numeric.Vectors;
import org.linksae.unit.ebp.Indicator;

/** The indicators of each area's own sample, weighted where there are weights. */
public final class DirectIndicators {
  private DirectIndicators() {}

  /**
   * An indicator as a mean under the survey weights, from which a design's variance follows.
   *
   * @param estimates by area, NaN where it has no value
   * @param values by row, what is to be averaged; NaN in an area too small for a variance
   */
  public record Linearised(double[] estimates, double[] values) {}

  /** Takes each sampled unit's weight, and says which indicators are to have a variance. */
  public static AreaEstimates of(
      UnitData data,
      Clusters clusters,
      IndicatorSet wanted,
      double[] unitWeights,
      int[] areas,
      Predicate<Indicator> withVariance,
      double level) {
    Sample sample = data.sample();
    List<Indicator> indicators = wanted.all();
    double[] estimate = AreaEstimates.noMse(areas.length * indicators.size());
    double[] variance = estimate.clone();
    for (int at = 0; at < estimate.length; at++) {
      int area = areas[at / indicators.size()];
      if (sample.count(area) == 0) {
        continue;
      }
      Indicator indicator = indicators.get(at % indicators.size());
      double[] y = Arrays.copyOfRange(sample.response(), sample.start(area), sample.end(area));
      double[] weights = Arrays.copyOfRange(unitWeights, sample.start(area), sample.end(area));
      estimate[at] = valueOf(indicator, y, weights, wanted.threshold());
      if (withVariance.test(indicator)) {
        double[] terms = PseudoValues.of(indicator, y, weights, wanted.threshold(), estimate[at]);
        Vectors.scale(1 / Vectors.sum(weights), weights);
        double[] totals =
            new double[clusters.isEmpty() ? y.length : clusters.end(area) - clusters.start(area)];
        for (int index = 0; index < y.length; index++) {
          int drawn =
              clusters.isEmpty()
                  ? index
                  : clusters.ofUnit(sample.start(area) + index) - clusters.start(area);
          totals[drawn] += weights[index] * (terms[index] - estimate[at]);
        }
        variance[at] = data.unsampledShare(area) * variance(totals);
      }
    }
    return AreaEstimates.withNormalIntervals(estimate, variance, level);
  }

  private static double valueOf(
      Indicator indicator, double[] responses, double[] weights, double threshold) {
    double value = indicator.valueOf(responses, weights, threshold);
    return Double.isFinite(value) ? value : Double.NaN;
  }

  /** Takes the weighted deviations of the units or clusters, as if drawn with replacement. */
  private static double variance(double[] totals) {
    return totals.length < 2
        ? Double.NaN
        : Vectors.dot(totals, totals) * totals.length / (totals.length - 1);
  }

  /**
   * Takes, by row, the responses, their zero-based areas, each of which has a row, the survey
   * weights, and each unit's weight in the indicator.
   */
  public static Linearised linearised(
      Indicator indicator,
      double threshold,
      double[] responses,
      int[] area,
      double[] surveyWeights,
      double[] unitWeights) {
    int[] order = SortOrder.of(Arrays.stream(area).asDoubleStream().toArray(), 0, area.length);
    int[] starts = CensusIndicators.runStarts(order.length, place -> area[order[place]]);
    double[] estimates = new double[starts.length - 1];
    double[] values = new double[responses.length];
    for (int k = 0; k < estimates.length; k++) {
      int[] rows = Arrays.copyOfRange(order, starts[k], starts[k + 1]);
      double[] y = NewVectors.pick(responses, rows);
      double[] weights =
          Arrays.stream(rows).mapToDouble(row -> surveyWeights[row] * unitWeights[row]).toArray();
      estimates[k] = valueOf(indicator, y, weights, threshold);
      double[] own = PseudoValues.of(indicator, y, weights, threshold, estimates[k]);
      double meanWeight = Vectors.sum(weights) / Vectors.sum(NewVectors.pick(surveyWeights, rows));
      for (int index = 0; index < rows.length; index++) {
        double excess = unitWeights[rows[index]] / meanWeight - 1;
        values[rows[index]] = own[index] + excess * (own[index] - estimates[k]);
      }
    }
    return new Linearised(estimates, values);
  }
}
