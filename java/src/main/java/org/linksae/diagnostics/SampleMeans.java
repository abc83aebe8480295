package org.linksae.diagnostics;

import java.util.Arrays;
import org.linksae.LinksaeException;
import org.linksae.area.direct.DirectEstimator;
import org.linksae.data.AreaEstimates;
import org.linksae.numeric.NewVectors;

/**
 * The direct estimates to set beside a unit-level fit. Each area is a stratum, with the finite
 * population correction 1 - n / N. An area without sample has NaN for both values.
 */
public record SampleMeans(double[] estimate, double[] variance) {
  /** A standard error below this share of the responses' size is rounding. */
  private static final double FLAT = 1e-12;

  /**
   * Returns the weighted means of independent units. The variance is NaN where an area has one
   * unit, or its units do not vary.
   *
   * @param area each unit's, as a zero-based index into the sizes
   * @param sizes each area's N
   */
  public static SampleMeans of(double[] response, double[] weights, int[] area, double[] sizes) {
    return ofDraws(new DirectEstimator.Units(response, weights, area, area), area, sizes);
  }

  /** As {@link #of}, where the clusters were drawn. Their labels may start anew in each area. */
  public static SampleMeans ofClusters(
      double[] response, double[] weights, int[] area, int[] cluster, double[] sizes) {
    LinksaeException.require(
        Arrays.stream(weights).allMatch(weight -> weight > 0), "The weights must be positive.");
    GroupMeans drawn = GroupMeans.ofClusters(response, weights, area, cluster);
    return ofDraws(
        new DirectEstimator.Units(drawn.means(), drawn.weights(), drawn.area(), drawn.area()),
        area,
        sizes);
  }

  /**
   * Returns the shares of cases, where each row is the share among its trials. A trial is a unit,
   * so the variance is (1 - n / N) p (1 - p) / (n - 1).
   */
  public static SampleMeans ofShares(double[] shares, double[] trials, int[] area, double[] sizes) {
    LinksaeException.require(
        shares.length == area.length
            && trials.length == area.length
            && Arrays.stream(shares).allMatch(share -> share >= 0 && share <= 1),
        "Give each row an area, its trials, and a share from 0 to 1.");
    double[] counts = sums(trials, area, sizes.length);
    double[] share = sums(NewVectors.product(shares, trials), area, sizes.length);
    double[] variance = new double[sizes.length];
    for (int at = 0; at < sizes.length; at++) {
      share[at] /= counts[at];
      variance[at] = (1 - counts[at] / sizes[at]) * share[at] * (1 - share[at]) / (counts[at] - 1);
    }
    return new SampleMeans(share, variance);
  }

  /** Returns the totals of areas with these sizes. */
  public SampleMeans totals(double[] sizes) {
    LinksaeException.require(sizes.length == estimate.length, "Give a size for each area.");
    return new SampleMeans(
        NewVectors.product(estimate, sizes),
        NewVectors.product(NewVectors.product(variance, sizes), sizes));
  }

  private static SampleMeans ofDraws(DirectEstimator.Units drawn, int[] area, double[] sizes) {
    double[] counts = sums(NewVectors.filled(area.length, 1), area, sizes.length);
    double[] magnitudes = NewVectors.product(drawn.response(), drawn.weight());
    magnitudes =
        sums(Arrays.stream(magnitudes).map(Math::abs).toArray(), drawn.area(), sizes.length);
    DirectEstimator.Result direct = DirectEstimator.estimate(drawn, false, 0.95);
    SampleMeans result =
        new SampleMeans(AreaEstimates.noMse(sizes.length), AreaEstimates.noMse(sizes.length));
    for (int at : NewVectors.which(sizes.length, index -> counts[index] > 0)) {
      double variance = direct.estimates().mse()[at];
      result.estimate[at] = direct.estimates().estimate()[at];
      if (Math.sqrt(variance) > FLAT * magnitudes[at] / direct.sizes()[at]) {
        result.variance[at] = (1 - counts[at] / sizes[at]) * variance;
      }
    }
    return result;
  }

  private static double[] sums(double[] values, int[] area, int count) {
    double[] sums = new double[count];
    for (int row = 0; row < area.length; row++) {
      LinksaeException.require(area[row] >= 0 && area[row] < count, "An area has no size.");
      sums[area[row]] += values[row];
    }
    return sums;
  }
}
