package org.linksae.register.support;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.linksae.data.AreaEstimates;
import org.linksae.data.JointError;
import org.linksae.data.SparseError;
import org.linksae.numeric.NewVectors;

/**
 * The joint error of {@link ShrunkenShares}. All areas share the errors of the overall shares and
 * of the concentration, and an area's categories add up to 1.
 */
public final class ShareErrors {
  private ShareErrors() {}

  /** Takes the first category of independent models, by area and within that by model. */
  public static JointError ofFirstCategories(double[] mse, List<ShrunkenShares> all) {
    int[] nodes = new int[2 * mse.length];
    double[] weights = new double[nodes.length];
    double[] shared = new double[mse.length];
    for (int row = 0; row < mse.length; row++) {
      int model = row % all.size();
      int area = row / all.size();
      nodes[2 * row] = 2 * model;
      nodes[2 * row + 1] = 2 * model + 1;
      weights[2 * row] = Math.sqrt(all.get(model).overallVariance(0, area));
      weights[2 * row + 1] = all.get(model).concentrationLoading(0, area);
      shared[row] = Math.pow(weights[2 * row], 2) + Math.pow(weights[2 * row + 1], 2);
    }
    return new JointError(
        NewVectors.difference(mse, shared),
        new double[0][],
        List.of(NodePrecision.part(nodes, weights, shared)));
  }

  /** Takes all categories of one model, by area and within that by category. */
  public static JointError ofCategories(
      AreaEstimates estimates, ShrunkenShares shares, int categories) {
    double[] mse = estimates.mse();
    int[] seen = NewVectors.which(categories, category -> !shares.isCertain(category));
    double[] concentration = new double[mse.length];
    double[] overall = new double[mse.length];
    double[] within = new double[mse.length];
    for (int row = 0; row < mse.length; row++) {
      concentration[row] = shares.concentrationLoading(row % categories, row / categories);
      overall[row] = shares.overallVariance(row % categories, row / categories);
      within[row] = Math.max(0, mse[row] - overall[row] - Math.pow(concentration[row], 2));
    }
    double[] pooled = IntStream.range(0, categories).mapToDouble(shares::overallShare).toArray();
    return new JointError(
        new double[mse.length],
        new double[][] {concentration},
        List.of(
            multinomial(pooled, overall, categories, seen),
            multinomial(estimates.estimate(), within, categories, seen)));
  }

  /**
   * Returns errors with these variances, and the correlations of a multinomial's categories. Their
   * running sums are a Brownian bridge, whose precision is tridiagonal. Areas have a bridge each,
   * or share one if the shares are those of a single area. A category that is not among those seen
   * has a node of its own.
   */
  private static SparseError multinomial(
      double[] shares, double[] variances, int categories, int[] seen) {
    NodePrecision precision = new NodePrecision(shares.length);
    int[] ends = new int[2 * shares.length];
    for (int cell = 0; cell < shares.length; cell++) {
      int place = Arrays.binarySearch(seen, cell % categories);
      boolean last = place == seen.length - 1 && place >= 0;
      ends[2 * cell] = last ? -1 : cell;
      ends[2 * cell + 1] = place > 0 ? cell - seen[place] + seen[place - 1] : -1;
      precision.add(
          place < 0 ? 1 : shares[cell], new int[] {ends[2 * cell], ends[2 * cell + 1]}, 1, -1);
      if (last) {
        precision.add(1, new int[] {cell}, 1);
      }
    }
    int[] nodes = new int[2 * variances.length];
    double[] weights = new double[nodes.length];
    for (int entry = 0; entry < nodes.length; entry++) {
      int end = ends[entry % ends.length];
      double share = shares[entry / 2 % shares.length];
      double spread = share > 0 && share < 1 ? share * (1 - share) : 1;
      nodes[entry] = Math.max(0, end);
      weights[entry] =
          end < 0 ? 0 : (entry % 2 == 0 ? 1 : -1) * Math.sqrt(variances[entry / 2] / spread);
    }
    return precision.of(NodePrecision.part(nodes, weights, variances));
  }
}
