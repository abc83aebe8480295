package org.linksae.unit.model.mismatch;

import org.linksae.unit.model.quadrature.Owners;
import org.linksae.unit.model.quadrature.UnitDerivatives;

/**
 * A normal term of a record's density, in units of s_e: its log is peak - precision (residual -
 * u)^2 / 2, and includes its prior. Without precision it does not depend on u.
 *
 * @param errorShare the part of its variance that is the unit's error, and so moves with the scale
 */
record Bell(
    boolean isWrong,
    double peak,
    double residual,
    double precision,
    double errorShare,
    int meanChannel,
    int scaleChannel) {
  /** Above this log, a bell follows from its neighbour's without underflow. */
  private static final double LEAST_LOG = -600;

  static Bell flat(double peak) {
    return new Bell(true, peak, 0, 0, 0, Owners.NONE, Owners.NONE);
  }

  boolean isPossible() {
    return peak > Double.NEGATIVE_INFINITY;
  }

  double log(double effect) {
    return peak - precision * (residual - effect) * (residual - effect) / 2;
  }

  /** Adds its values at first + k stride, and returns the log of the least, which is at an end. */
  double addAlong(double first, double stride, double[] sums) {
    double least = Math.min(log(first), log(first + stride * (sums.length - 1)));
    if (least > LEAST_LOG) {
      double value = Math.exp(log(first));
      double ratio = Math.exp(precision * stride * (residual - first - stride / 2));
      double growth = Math.exp(-precision * stride * stride);
      for (int node = 0; node < sums.length; node++) {
        sums[node] += value;
        value *= ratio;
        ratio *= growth;
      }
    } else {
      for (int node = 0; node < sums.length; node++) {
        sums[node] += Math.exp(log(first + node * stride));
      }
    }
    return least;
  }

  /**
   * Writes it relative to another bell. With z the standardised residual, the derivatives of a
   * normal density over itself are Hermite polynomials in z.
   */
  void write(Bell reference, double scale, UnitDerivatives out, Owners owners) {
    double inverse = 1 / scale;
    double first = inverse * out.shifts[0];
    out.bells(
        log(first) - reference.log(first),
        inverse
            * (precision * (residual - first) - reference.precision * (reference.residual - first)),
        inverse * inverse * (reference.precision - precision) / 2,
        owners.density);
    owners.channels[Owners.MEAN] = meanChannel;
    owners.channels[Owners.SCALE] = scaleChannel;
    double[] byMean = owners.first[Owners.MEAN];
    double[] byScale = owners.first[Owners.SCALE];
    double[] meanMean = owners.second[Owners.MEAN][Owners.MEAN];
    double[] scaleMean = owners.second[Owners.SCALE][Owners.MEAN];
    double[] scaleScale = owners.second[Owners.SCALE][Owners.SCALE];
    for (int node = 0; node < out.count && precision > 0; node++) {
      double error = residual - inverse * out.shifts[node];
      double square = precision * error * error;
      byMean[node] = precision * inverse * error;
      byScale[node] = errorShare * (square - 1);
      meanMean[node] = precision * inverse * inverse * (square - 1);
      scaleMean[node] = errorShare * byMean[node] * (square - 3);
      scaleScale[node] = errorShare * errorShare * (square * (square - 6) + 3) + 2 * byScale[node];
    }
  }
}
