package org.linksae.diagnostics;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.linksae.LinksaeException;

/**
 * The weighted means of the areas or clusters that have units, in the order of their first units.
 *
 * @param ofUnit each unit's group
 * @param area each group's area
 * @param weights each group's total weight
 */
record GroupMeans(int[] ofUnit, int[] area, double[] weights, double[] means) {
  static GroupMeans of(double[] values, double[] weights, int[] area) {
    return ofClusters(values, weights, area, new int[area.length]);
  }

  /** A cluster is a label within an area, so labels may start anew in each. */
  static GroupMeans ofClusters(double[] values, double[] weights, int[] area, int[] cluster) {
    int count = values.length;
    LinksaeException.require(
        weights.length == count && area.length == count && cluster.length == count,
        "The values, weights, areas and clusters differ in length.");
    long labels = Arrays.stream(cluster).max().orElse(0) + 1L;
    Map<Long, Integer> groups = new HashMap<>();
    int[] ofUnit = new int[count];
    for (int unit = 0; unit < count; unit++) {
      LinksaeException.require(
          area[unit] >= 0 && cluster[unit] >= 0, "The index of an area or a cluster is negative.");
      ofUnit[unit] =
          groups.computeIfAbsent(area[unit] * labels + cluster[unit], k -> groups.size());
    }
    int size = groups.size();
    GroupMeans result = new GroupMeans(ofUnit, new int[size], new double[size], new double[size]);
    // A running mean of equal values is exactly their value.
    for (int unit = 0; unit < count; unit++) {
      int group = ofUnit[unit];
      result.area[group] = area[unit];
      result.weights[group] += weights[unit];
      result.means[group] +=
          weights[unit] / result.weights[group] * (values[unit] - result.means[group]);
    }
    return result;
  }

  int count() {
    return means.length;
  }
}
