package org.linksae.unit.target.census;

import java.util.Arrays;
import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.Vectors;
import org.linksae.unit.ebp.Indicator;

/** The indicators of each area's own sample, weighted where there are weights. */
public final class DirectIndicators {
  private DirectIndicators() {}

  /** Takes each sampled unit's weight. */
  public static AreaEstimates of(
      UnitData data, IndicatorSet wanted, double[] unitWeights, int[] areas, double level) {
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
      estimate[at] = indicator.valueOf(y, weights, wanted.threshold());
      if (indicator.isAdditive()) {
        Vectors.scale(1 / Vectors.sum(weights), weights);
        Arrays.setAll(y, unit -> indicator.term(y[unit], wanted.threshold()));
        variance[at] = data.unsampledShare(area) * variance(y, weights, estimate[at]);
      }
    }
    return AreaEstimates.withNormalIntervals(estimate, variance, level);
  }

  /** The linearised variance of a weighted mean, as if units were drawn with replacement. */
  private static double variance(double[] terms, double[] shares, double mean) {
    double sum = Vectors.varianceOfMean(terms, shares, mean);
    return terms.length < 2 ? Double.NaN : sum * terms.length / (terms.length - 1);
  }
}
