package org.linksae.unit.ebp;

import java.util.Arrays;
import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Sample;
import org.linksae.numeric.SortOrder;
import org.linksae.numeric.Vectors;

/** The indicators of each area's own sample, weighted where there are weights. */
final class DirectIndicators {
  private DirectIndicators() {}

  static AreaEstimates of(Ebp ebp, int[] areas) {
    Sample sample = ebp.data.sample();
    List<Indicator> indicators = ebp.options.indicators();
    double[] estimate = AreaEstimates.noMse(areas.length * indicators.size());
    double[] variance = estimate.clone();
    for (int at = 0; at < estimate.length; at++) {
      int area = areas[at / indicators.size()];
      if (sample.count(area) == 0) {
        continue;
      }
      Indicator indicator = indicators.get(at % indicators.size());
      double[] y = Arrays.copyOfRange(sample.response(), sample.start(area), sample.end(area));
      double[] weights =
          Arrays.copyOfRange(ebp.directWeights, sample.start(area), sample.end(area));
      if (indicator.isAdditive()) {
        Vectors.scale(1 / Vectors.sum(weights), weights);
        Arrays.setAll(y, unit -> indicator.term(y[unit], ebp.threshold()));
        estimate[at] = Vectors.dot(weights, y);
        variance[at] = ebp.data.unsampledShare(area) * variance(y, weights, estimate[at]);
      } else if (indicator.function().isEmpty()) {
        estimate[at] = indicator.ofSorted(y, weights, SortOrder.of(y, 0, y.length));
      } else {
        estimate[at] = indicator.function().get().ofSample(y, weights);
      }
    }
    return AreaEstimates.withNormalIntervals(estimate, variance, ebp.settings.level());
  }

  /** The linearised variance of a weighted mean, as if units were drawn with replacement. */
  private static double variance(double[] terms, double[] shares, double mean) {
    double sum = 0;
    for (int unit = 0; unit < terms.length; unit++) {
      sum += Math.pow(shares[unit] * (terms[unit] - mean), 2);
    }
    return terms.length < 2 ? Double.NaN : sum * terms.length / (terms.length - 1);
  }
}
