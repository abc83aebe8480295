package org.linksae.unit.error;

import java.util.List;
import java.util.Locale;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Notice;
import org.linksae.data.UnitData;

/** Guards against a bootstrap whose populations never hold what the real one may. */
public final class LeastErrors {
  private LeastErrors() {}

  /**
   * Returns shares, by threshold and area, with no less error than a sample of n can support. It
   * misses a tail of probability 1 / (n + 1) on average, and at most that of Clopper and Pearson.
   */
  public static AreaEstimates ofShares(AreaEstimates shares, UnitData data, double level) {
    int size = data.sample().size();
    double missed = 1.0 / (size + 1);
    double most = -Math.expm1(Math.log((1 - level) / 2) / size);
    double[] mse = shares.mse().clone();
    double[] lower = shares.lower().clone();
    double[] upper = shares.upper().clone();
    for (int index = 0; index < mse.length; index++) {
      int area = index % data.areaCount();
      double open = data.unsampledShare(area);
      mse[index] = Math.max(mse[index], open * missed * (open * missed + 1 / data.size(area)));
      double margin = Math.min(open, Math.max(open * most, 1 / data.size(area)));
      if (upper[index] - lower[index] < margin) {
        lower[index] = Math.min(lower[index], shares.estimate()[index] - margin);
        upper[index] = Math.max(upper[index], shares.estimate()[index] + margin);
      }
    }
    return new AreaEstimates(shares.estimate(), mse, lower, upper).within(0, 1);
  }

  /** Warns if the bias that the areas share exceeds all the error that a bootstrap found. */
  public static List<Notice> ofMeans(double[] mse, double squaredBias, UnitData data) {
    double found = 0;
    double bias = 0;
    for (int area = 0; area < data.areaCount(); area++) {
      found += mse[area];
      bias += Math.pow(data.unsampledShare(area), 2) * squaredBias;
    }
    return bias > found
        ? List.of(
            Notice.of(
                String.format(
                    Locale.ROOT,
                    "The bootstrap's MSEs are too small: its draws lack the bias of about %.3g that "
                        + "the residuals show, as from tied or skewed responses. Use the analytic "
                        + "MSE, or sae_eblup().",
                    Math.sqrt(squaredBias))))
        : List.of();
  }
}
