package org.linksae.unit.target.census;

import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.unit.ebp.Indicator;

/**
 * The indicators to predict.
 *
 * @param draws the Monte Carlo draws for those without a closed form
 * @param unitWeights each sampled unit's weight in them
 */
public record IndicatorSet(List<Indicator> all, double threshold, int draws, double[] unitWeights) {
  private static final double MEDIAN_SHARE = 0.6;

  /** Returns the poverty line that was given, or for NaN 60% of the sample's median. */
  public static double threshold(
      double given, List<Indicator> indicators, double[] responses, double[] weights) {
    double threshold =
        Double.isNaN(given)
            ? MEDIAN_SHARE * Indicator.quantile(0.5).valueOf(responses, weights, Double.NaN)
            : given;
    LinksaeException.require(
        threshold > 0 || indicators.stream().allMatch(one -> one.povertyOrder() < 1),
        "The poverty gap and severity need a positive `threshold`.");
    return threshold;
  }

  List<Indicator> additive() {
    return all.stream().filter(Indicator::isAdditive).toList();
  }

  public List<Indicator> simulated() {
    return all.stream().filter(one -> !one.isAdditive()).toList();
  }

  public IndicatorSet onlySimulated() {
    return new IndicatorSet(simulated(), threshold, draws, unitWeights);
  }

  /** Writes values of the two kinds of indicator in the caller's order, from this place on. */
  void merge(double[] ofAdditive, double[] ofSimulated, double[] values, int from) {
    int used = 0;
    for (int k = 0; k < all.size(); k++) {
      values[from + k] = all.get(k).isAdditive() ? ofAdditive[used++] : ofSimulated[k - used];
    }
  }
}
