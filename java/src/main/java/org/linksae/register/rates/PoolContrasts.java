package org.linksae.register.rates;

import java.util.Arrays;
import org.linksae.data.SparseError;
import org.linksae.register.support.NodePrecision;

/**
 * The errors of synthetic rates: an area's effect u less the pool's mean of all areas' effects, so
 * that they cancel in the pool. The nodes are the running sums of share * u over the areas. Then u
 * is a difference of two nodes, and the pool's mean is the last.
 */
final class PoolContrasts {
  /** A share is at least this part of their root sum of squares, or the sums would lose its u. */
  private static final double LEAST_SHARE = 1e-4;

  private final int slots;
  private final double[] shares;
  private final NodePrecision precision;

  private PoolContrasts(CohortTable table, RowLayout layout, double[] given, double[] links) {
    slots = layout.slots();
    double least = LEAST_SHARE * Math.sqrt(table.areaConcentration);
    shares = Arrays.stream(given).map(share -> Math.max(least, share)).toArray();
    precision = new NodePrecision(shares.length);
    for (int node = 0; node < shares.length; node++) {
      double link = layout.follows(node) ? links[node] : 0;
      double own = 1 / shares[node];
      double linked = link > 0 ? link / shares[node - 1] : 0;
      int[] nodes = {node, node - slots, node - 1, node - 1 - slots};
      precision.add(1 - link * link, nodes, own, -own, -linked, linked);
    }
  }

  /** Takes each row's loading on the factor of its area. */
  static SparseError ofAreas(CohortTable table, double[] loadings) {
    return new PoolContrasts(table, new RowLayout(1, 1), table.areaShares, new double[0])
        .part(loadings);
  }

  /** Takes each row's share, correlation with the row before, and loading on its own effect. */
  static SparseError ofCells(
      CohortTable table, RowLayout layout, double[] shares, double[] links, double[] loadings) {
    return new PoolContrasts(table, layout, shares, links).part(loadings);
  }

  private SparseError part(double[] loadings) {
    double[] squares = new double[slots];
    for (int node = 0; node < shares.length; node++) {
      squares[node % slots] += shares[node] * shares[node];
    }
    int[] nodes = new int[3 * loadings.length];
    double[] weights = new double[nodes.length];
    double[] variances = new double[loadings.length];
    for (int row = 0; row < loadings.length; row++) {
      int node = row / (loadings.length / shares.length);
      nodes[3 * row] = node;
      weights[3 * row] = loadings[row] / shares[node];
      if (node >= slots) {
        nodes[3 * row + 1] = node - slots;
        weights[3 * row + 1] = -weights[3 * row];
      }
      nodes[3 * row + 2] = shares.length - slots + node % slots;
      weights[3 * row + 2] = -loadings[row];
      variances[row] =
          loadings[row] * loadings[row] * Math.max(0, 1 - 2 * shares[node] + squares[node % slots]);
    }
    return precision.of(NodePrecision.part(nodes, weights, variances));
  }
}
