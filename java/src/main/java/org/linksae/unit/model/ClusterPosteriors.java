package org.linksae.unit.model;

/** By sampled cluster: given its area's effect u, its own is normal about level + slope u. */
public record ClusterPosteriors(double[] levels, double[] slopes, double[] variances) {
  /** Returns those of effects that are known. */
  public static ClusterPosteriors at(double... effects) {
    return new ClusterPosteriors(effects, new double[effects.length], new double[effects.length]);
  }

  /** Returns the variance of u + v, given that of u. */
  double varianceWithArea(int cluster, double areaVariance) {
    return variances[cluster] + Math.pow(1 + slopes[cluster], 2) * areaVariance;
  }
}
