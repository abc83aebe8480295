package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import java.util.stream.LongStream;
import org.linksae.numeric.Vectors;

/**
 * The nodes of one cluster's w = u + v, over all the nodes of its area. The two dimensions hold the
 * means of u / s_u and v / s_v given w. A pair is a node of the area with one of the cluster, and
 * the pairs of an area's node are together.
 */
final class ClusterNodes extends EffectNodes {
  /** By the area's node: its first pair, and the cluster's log density there. */
  final int[] firstPairs;

  final double[] logDensities;

  /** By pair: the cluster's node, its probability given the area's, and the pair's own. */
  final int[] nodeOfPair;

  final double[] conditional;
  final double[] joint;

  /** By dimension and pair: u / s_u and v / s_v. */
  final double[][] standardised;

  private final double[] effects;

  /** Takes a rule that has integrated the cluster's area. */
  ClusterNodes(NestedRule rule, int cluster) {
    super(2);
    LineRule outer = rule.outer;
    LineRule inner = rule.inner;
    firstPairs = new int[outer.count + 1];
    logDensities = new double[outer.count];
    double[][] values = new double[outer.count][];
    double[][] probabilities = new double[outer.count][];
    LongStream.Builder visited = LongStream.builder();
    for (int node = 0; node < outer.count; node++) {
      logDensities[node] = rule.given(cluster, outer.factor.get(0) * outer.nodes[0][node]);
      values[node] = Arrays.copyOf(inner.nodes[0], inner.count);
      probabilities[node] = Arrays.copyOf(inner.weights, inner.count);
      firstPairs[node + 1] = firstPairs[node] + inner.count;
      for (int at = 0; at < inner.count; at++) {
        visited.add(inner.index(at));
      }
    }
    long[] indexes = visited.build().toArray();
    long[] distinct = distinct(indexes);
    count = distinct.length;
    isEven = count > 0 && distinct[count - 1] - distinct[0] == count - 1;
    weights = new double[count];
    effects = new double[count];
    Arrays.setAll(nodes, k -> new double[count]);
    nodeOfPair = new int[indexes.length];
    conditional = new double[indexes.length];
    joint = new double[indexes.length];
    standardised = new double[2][indexes.length];
    for (int node = 0; node < outer.count; node++) {
      double centre = outer.factor.get(0) * outer.nodes[0][node] / rule.clusterScale;
      for (int at = 0; at < values[node].length; at++) {
        int pair = firstPairs[node] + at;
        int own =
            isEven
                ? (int) (indexes[pair] - distinct[0])
                : Arrays.binarySearch(distinct, indexes[pair]);
        nodeOfPair[pair] = own;
        conditional[pair] = probabilities[node][at];
        joint[pair] = outer.weights[node] * conditional[pair];
        standardised[0][pair] = outer.nodes[0][node];
        standardised[1][pair] = values[node][at] - centre;
        effects[own] = rule.clusterScale * values[node][at];
        weights[own] += joint[pair];
        for (int k = 0; k < nodes.length; k++) {
          nodes[k][own] += joint[pair] / weights[own] * (standardised[k][pair] - nodes[k][own]);
        }
      }
    }
  }

  private static long[] distinct(long[] values) {
    long[] sorted = values.clone();
    Arrays.sort(sorted);
    int kept = 0;
    for (long value : sorted) {
      if (kept == 0 || value != sorted[kept - 1]) {
        sorted[kept++] = value;
      }
    }
    return Arrays.copyOf(sorted, kept);
  }

  @Override
  void shifts(int unit, double[] shifts) {
    System.arraycopy(effects, 0, shifts, 0, count);
  }

  /**
   * Subtracts from values by pair their mean given the area's node, and adds {@code factor} times
   * that mean to the node's sum.
   */
  void centre(double[] byPair, double factor, double[] sums) {
    for (int node = 0; node < logDensities.length; node++) {
      double mean = Vectors.dot(conditional, byPair, firstPairs[node], firstPairs[node + 1]);
      sums[node] += factor * mean;
      for (int pair = firstPairs[node]; pair < firstPairs[node + 1]; pair++) {
        byPair[pair] -= mean;
      }
    }
  }
}
