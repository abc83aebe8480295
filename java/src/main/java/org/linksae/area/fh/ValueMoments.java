package org.linksae.area.fh;

import org.apache.commons.math3.analysis.integration.gauss.GaussIntegrator;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegratorFactory;
import org.linksae.Internal;
import org.linksae.numeric.Normal;

/** The mean and variance of an area's value on the original scale. */
@Internal
public record ValueMoments(double mean, double variance) {
  private static final double REACH = 8;

  /** Holds the rule apart, so that only the fits that need it pay for building it. */
  private static final class Rule {
    static final GaussIntegrator LEGENDRE = new GaussIntegratorFactory().legendre(64);
  }

  /** Returns the moments of the back-transformed value of a normal variable. */
  public static ValueMoments of(Transform transform, double mean, double variance) {
    if (transform == Transform.NONE || !(variance > 0)) {
      return new ValueMoments(transform.invert(mean), variance);
    }
    if (transform == Transform.LOG) {
      double expected = Math.exp(mean + variance / 2);
      return new ValueMoments(expected, expected * expected * Math.expm1(variance));
    }
    return byQuadrature(transform, mean, Math.sqrt(variance));
  }

  private static ValueMoments byQuadrature(Transform transform, double mean, double deviation) {
    double centre = transform.invert(mean);
    double from = -REACH;
    double to = REACH;
    double first = 0;
    double second = 0;
    if (transform == Transform.ARCSINE) {
      // The inverse has a kink at each end, beyond which it is constant.
      from = Math.max(-REACH, Math.min(REACH, -mean / deviation));
      to = Math.max(-REACH, Math.min(REACH, (Math.PI / 2 - mean) / deviation));
      double below = from > -REACH ? Normal.distribution(from) : 0;
      double above = to < REACH ? Normal.distribution(-to) : 0;
      first = above * (1 - centre) - below * centre;
      second = above * (1 - centre) * (1 - centre) + below * centre * centre;
    }
    double half = (to - from) / 2;
    for (int node = 0; node < Rule.LEGENDRE.getNumberOfPoints(); node++) {
      double z = from + half * (1 + Rule.LEGENDRE.getPoint(node));
      double weight = half * Rule.LEGENDRE.getWeight(node) * Normal.density(z);
      double gap = transform.invert(mean + deviation * z) - centre;
      first += weight * gap;
      second += weight * gap * gap;
    }
    return new ValueMoments(centre + first, Math.max(0, second - first * first));
  }

  /** Returns the moments of a mixture. */
  static ValueMoments mix(double[] weights, ValueMoments[] parts) {
    double mean = 0;
    for (int k = 0; k < weights.length; k++) {
      mean += weights[k] * parts[k].mean;
    }
    double variance = 0;
    for (int k = 0; k < weights.length; k++) {
      variance += weights[k] * parts[k].squaredErrorOf(mean);
    }
    return new ValueMoments(mean, variance);
  }

  public double squaredErrorOf(double estimate) {
    return variance + (mean - estimate) * (mean - estimate);
  }
}
