package org.linksae.data;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.LinksaeException;

/**
 * A sample's clusters, numbered so that each area's are together. A sample without any has an empty
 * instance, whose loops do nothing. A label is a cluster's index in the {@link Clustering}.
 */
@Internal
public final class Clusters {
  private final Clustering clustering;
  private final int[] ofUnit;
  private final int[] ofLabel;
  private final int[] labels;
  private final int[] starts;
  private final int[][] units;

  public Clusters(Sample sample, Clustering clustering) {
    this.clustering = clustering;
    ofUnit = clustering.ofRow().length == 0 ? new int[0] : sample.toUnits(clustering.ofRow());
    ofLabel =
        new int[Math.max(clustering.area().length, Arrays.stream(ofUnit).max().orElse(-1) + 1)];
    Arrays.fill(ofLabel, -1);
    starts = new int[ofUnit.length == 0 ? 1 : sample.areaCount() + 1];
    for (int area = 0; area < starts.length - 1; area++) {
      starts[area + 1] = starts[area];
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        int label = ofUnit[unit];
        ofLabel[label] = ofLabel[label] < 0 ? starts[area + 1]++ : ofLabel[label];
        ofUnit[unit] = ofLabel[label];
        LinksaeException.require(
            ofUnit[unit] >= starts[area]
                && (label >= clustering.area().length || clustering.area()[label] == area),
            "A cluster must lie in one area. Give its part in each area an index of its own.");
      }
    }
    int[] left = new int[starts[starts.length - 1]];
    labels = new int[left.length];
    for (int label = 0; label < ofLabel.length; label++) {
      if (ofLabel[label] >= 0) {
        labels[ofLabel[label]] = label;
      }
    }
    for (int cluster : ofUnit) {
      left[cluster]++;
    }
    units = Arrays.stream(left).mapToObj(int[]::new).toArray(int[][]::new);
    for (int unit = ofUnit.length - 1; unit >= 0; unit--) {
      units[ofUnit[unit]][--left[ofUnit[unit]]] = unit;
    }
  }

  public Clustering clustering() {
    return clustering;
  }

  public boolean isEmpty() {
    return units.length == 0;
  }

  public int count() {
    return units.length;
  }

  public int labelCount() {
    return ofLabel.length;
  }

  /** Returns the area's first cluster. */
  public int start(int area) {
    return starts[Math.min(area, starts.length - 1)];
  }

  public int end(int area) {
    return start(area + 1);
  }

  public int ofUnit(int unit) {
    return ofUnit[unit];
  }

  public int label(int cluster) {
    return labels[cluster];
  }

  /** Returns the cluster with this label, or -1 if it has no sample. */
  public int ofLabel(int label) {
    return label >= 0 && label < ofLabel.length ? ofLabel[label] : -1;
  }

  /** Returns a cluster's units in ascending order. The array is shared: do not change it. */
  public int[] units(int cluster) {
    return units[cluster];
  }

  /** Returns the sum of values, given by unit, over a cluster. */
  public double sum(int cluster, double[] values) {
    double sum = 0;
    for (int unit : units[cluster]) {
      sum += values[unit];
    }
    return sum;
  }

  public double dot(int cluster, double[] a, double[] b) {
    double sum = 0;
    for (int unit : units[cluster]) {
      sum += a[unit] * b[unit];
    }
    return sum;
  }

  public double[] sums(double[] values) {
    double[] sums = new double[count()];
    for (int unit = 0; unit < ofUnit.length; unit++) {
      sums[ofUnit[unit]] += values[unit];
    }
    return sums;
  }

  /** Returns each cluster's weighted mean, or zero where it has no weight. */
  public double[] means(double[] values, double[] weights) {
    double[] means = sums(weights);
    Arrays.setAll(means, at -> means[at] == 0 ? 0 : dot(at, weights, values) / means[at]);
    return means;
  }

  /** Adds {@code factor} times its cluster's value to each unit's. */
  public void addTo(double[] byUnit, double factor, double[] byCluster) {
    for (int unit = 0; unit < ofUnit.length; unit++) {
      byUnit[unit] += factor * byCluster[ofUnit[unit]];
    }
  }

  /** Multiplies each unit's value by its cluster's. */
  public void scale(double[] byUnit, double[] byCluster) {
    for (int unit = 0; unit < ofUnit.length; unit++) {
      byUnit[unit] *= byCluster[ofUnit[unit]];
    }
  }

  /** Returns values by label, with zero for a cluster without sample. */
  public double[] toLabels(double[] byCluster) {
    return Arrays.stream(ofLabel).mapToDouble(at -> at < 0 ? 0 : byCluster[at]).toArray();
  }
}
