package org.linksae.unit.model.robust;

import org.linksae.data.Sample;
import org.linksae.numeric.Vectors;

/**
 * A statistic of each area to first order: sum a_j (u + e_j) over its units, where the errors e_j
 * are independent with variance phi / w_j, and phi is one number for the whole sample.
 *
 * @param share a_j
 * @param noise the observed a_j e_j, up to a multiple of a_j that an area's units have in common
 * @param precision w_j
 */
public record Influence(double[] share, double[] noise, double[] precision) {
  /** A mean derivative of psi is kept above this, since variances are divided by it. */
  public static final double LEAST_SLOPE = 0.02;

  /** Returns the influence of scores whose expected slopes are proportional to the weights. */
  public static Influence ofScores(double[] scores, double[] weights, double totalSlope) {
    double[] slopes = weights.clone();
    Vectors.scale(Math.max(LEAST_SLOPE, totalSlope / Vectors.sum(weights)), slopes);
    return new Influence(slopes, scores, slopes);
  }

  /** Returns the influence of each area's statistic times that area's factor. */
  public Influence times(Sample sample, double[] factors) {
    double[] newShare = share.clone();
    double[] newNoise = noise.clone();
    for (int area = 0; area < sample.areaCount(); area++) {
      Vectors.scale(factors[area], newShare, sample.start(area), sample.end(area));
      Vectors.scale(factors[area], newNoise, sample.start(area), sample.end(area));
    }
    return new Influence(newShare, newNoise, precision);
  }

  /** Returns sum a_j, the part of its area's effect that the statistic picks up. */
  public double gain(int from, int to) {
    return Vectors.sum(share, from, to);
  }

  /** Returns the variance of the statistic given the area's effect, over phi. */
  public double spread(int from, int to) {
    double sum = 0;
    for (int unit = from; unit < to; unit++) {
      sum += spread(unit);
    }
    return sum;
  }

  private double spread(int unit) {
    return share[unit] == 0 ? 0 : share[unit] * (share[unit] / precision[unit]);
  }

  /** Estimates phi from the scatter within areas, over its expectation. */
  public double dispersion(Sample sample) {
    double observed = 0;
    double expected = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      int from = sample.start(area);
      int to = sample.end(area);
      double spread = spread(from, to);
      if (to - from < 2 || !(spread > 1e-200)) {
        continue;
      }
      double gain = gain(from, to);
      double total = Vectors.sum(noise, from, to);
      double weight = (to - from) / spread;
      for (int unit = from; unit < to; unit++) {
        double part = share[unit] / gain;
        double centred = noise[unit] - part * total;
        observed += weight * centred * centred;
        expected += weight * (spread(unit) * (1 - 2 * part) + part * part * spread);
      }
    }
    return expected > 0 ? observed / expected : 0;
  }
}
