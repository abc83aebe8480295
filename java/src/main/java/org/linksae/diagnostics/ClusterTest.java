package org.linksae.diagnostics;

import java.util.Arrays;
import org.apache.commons.math3.special.Beta;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;
import org.linksae.LinksaeException;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * The F test of clusters within areas, for the residuals of a model that ignores them. Residuals
 * are drawn in to their 2% and 98% quantiles, so that a few wild ones neither hide clusters nor
 * pass for them.
 *
 * @param ratio about the factor by which the clusters raise the variance of an area's sample mean.
 *     It and the p-value are NaN unless some area has two clusters, and some cluster two units.
 */
public record ClusterTest(double ratio, int betweenDegrees, int withinDegrees, double pValue) {
  private static final double LEAST_RATIO = 1.2;
  private static final double LEVEL = 0.01;

  /** Takes each unit's residual, and its zero-based area and cluster within that area. */
  public static ClusterTest of(double[] residuals, int[] area, int[] cluster) {
    int count = residuals.length;
    LinksaeException.require(
        count > 0 && Vectors.allFinite(residuals), "Give some residuals, all of them finite.");
    Percentile percentile = new Percentile().withEstimationType(Percentile.EstimationType.R_7);
    double least = percentile.evaluate(residuals, 2);
    double most = percentile.evaluate(residuals, 98);
    double[] values =
        Arrays.stream(residuals).map(r -> Math.min(most, Math.max(least, r))).toArray();
    double[] ones = NewVectors.filled(count, 1);
    GroupMeans areas = GroupMeans.of(values, ones, area);
    GroupMeans clusters = GroupMeans.ofClusters(values, ones, area, cluster);
    double between = 0;
    double within = 0;
    for (int unit = 0; unit < count; unit++) {
      double mean = clusters.means()[clusters.ofUnit()[unit]];
      between += Math.pow(mean - areas.means()[areas.ofUnit()[unit]], 2);
      within += Math.pow(values[unit] - mean, 2);
    }
    int betweenDegrees = clusters.count() - areas.count();
    int withinDegrees = count - clusters.count();
    if (betweenDegrees == 0 || withinDegrees == 0) {
      return new ClusterTest(Double.NaN, betweenDegrees, withinDegrees, Double.NaN);
    }
    return new ClusterTest(
        (between / betweenDegrees) / (within / withinDegrees),
        betweenDegrees,
        withinDegrees,
        Beta.regularizedBeta(
            within / (within + between), withinDegrees / 2.0, betweenDegrees / 2.0));
  }

  /** Returns whether the ratio exceeds 1.2 and is significant at 1%. */
  public boolean matters() {
    return ratio > LEAST_RATIO && pValue < LEVEL;
  }
}
