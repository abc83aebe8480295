package org.linksae.unit.mixture;

import java.util.Arrays;

/**
 * Quadrature for one area's standardised effect z, whose posterior is proportional to exp(-z^2 / 2)
 * prod_j (exp(-(r_j - t z)^2 / 2) + o_j). Here r are residuals over s_e, t = s_u / s_e, and o are
 * the odds of a wrong link, scaled alike. One workspace for each thread.
 *
 * <p>The posterior is a mixture of normals, one for each pattern of right links, and none is
 * narrower than s = (1 + n t^2)^(-1/2). So the trapezoid rule with spacing 0.9 s has a relative
 * error below 1e-10, whatever the number of modes. The log posterior's curvature is at least
 * -1/s^2, which bounds it between two known points; bisection with that bound finds every node that
 * carries mass, and looks at few others.
 */
public final class AreaPosterior {
  private static final double SPACING = 0.9;
  private static final double CURVATURE = SPACING * SPACING;

  /** Nodes this far below the highest log density are dropped. */
  private static final double NEGLIGIBLE = 24;

  private static final int FIRST_STRIDE = 12;

  private final double[] residuals;
  private final double[] odds;
  private int from;
  private int to;
  private double ratio;
  private double spacing;
  private double peak;
  private int count;
  private double[] nodes = new double[64];
  private double[] weights = new double[64];

  /** Reads the residuals and odds, by unit, from these arrays. */
  public AreaPosterior(double[] residuals, double[] odds) {
    this.residuals = residuals;
    this.odds = odds;
  }

  /**
   * Places the nodes for the units {@code [from, to)}, searching from a guess at z, and returns the
   * log of the expectation of the product over a standard normal z.
   */
  public double integrate(int from, int to, double ratio, double guess) {
    this.from = from;
    this.to = to;
    this.ratio = ratio;
    spacing = SPACING / Math.sqrt(1 + (to - from) * ratio * ratio);
    count = 0;
    peak = Double.NEGATIVE_INFINITY;
    double start = Math.rint(guess / spacing);
    double height = visit(start);
    if (!Double.isFinite(height)) {
      return Double.NaN;
    }
    march(start, height, FIRST_STRIDE);
    march(start, height, -FIRST_STRIDE);
    return normalise();
  }

  /** Strides outward until nothing beyond can matter, then fills in from the far end. */
  private void march(double index, double height, double stride) {
    double next = index + stride;
    double nextHeight = visit(next);
    if (nextHeight > peak - NEGLIGIBLE
        || logDensity(next * spacing, Math.signum(stride)) > peak - NEGLIGIBLE) {
      march(next, nextHeight, 2 * stride);
    }
    bisect(index, height, next, nextHeight);
  }

  private void bisect(double a, double heightA, double b, double heightB) {
    double length = Math.abs(b - a);
    if (length < 2) {
      return;
    }
    double slope = (heightB - heightA) / length;
    double top = Math.max(1, Math.min(length - 1, length / 2 + slope / CURVATURE));
    if (heightA + top * (slope + CURVATURE * (length - top) / 2) < peak - NEGLIGIBLE) {
      return;
    }
    double middle = Math.floor((a + b) / 2);
    double height = visit(middle);
    if (heightA > heightB) {
      bisect(a, heightA, middle, height);
      bisect(middle, height, b, heightB);
    } else {
      bisect(middle, height, b, heightB);
      bisect(a, heightA, middle, height);
    }
  }

  private double visit(double index) {
    double height = logDensity(index * spacing, 0);
    peak = Math.max(peak, height);
    if (height > peak - NEGLIGIBLE) {
      if (count == nodes.length) {
        nodes = Arrays.copyOf(nodes, 2 * count);
        weights = Arrays.copyOf(weights, 2 * count);
      }
      nodes[count] = index * spacing;
      weights[count++] = height;
    }
    return height;
  }

  /**
   * Returns the log density at z or, if {@code side} is 1 or -1, a bound for it over all points on
   * that side of z, with each factor at its own highest there.
   */
  private double logDensity(double z, double side) {
    double shift = ratio * z;
    double log = z * side < 0 ? 0 : -0.5 * z * z;
    double product = 1;
    for (int unit = from; unit < to; unit++) {
      double error = residuals[unit] - shift;
      double exponent = error * side > 0 ? 0 : -0.5 * error * error;
      if (odds[unit] == 0) {
        log += exponent;
      } else {
        product *= Math.exp(exponent) + odds[unit];
        if (!(product > 1e-150 && product < 1e150)) {
          log += Math.log(product);
          product = 1;
        }
      }
    }
    return log + Math.log(product);
  }

  private double normalise() {
    int kept = 0;
    double total = 0;
    for (int k = 0; k < count; k++) {
      if (weights[k] > peak - NEGLIGIBLE) {
        nodes[kept] = nodes[k];
        weights[kept] = Math.exp(weights[k] - peak);
        total += weights[kept++];
      }
    }
    count = kept;
    for (int k = 0; k < count; k++) {
      weights[k] /= total;
    }
    return peak + Math.log(total * spacing / Math.sqrt(2 * Math.PI));
  }

  public int count() {
    return count;
  }

  /** Returns the values of z, of which the first {@link #count} are in use. */
  public double[] nodes() {
    return nodes;
  }

  /** Returns the nodes' posterior probabilities. */
  public double[] weights() {
    return weights;
  }
}
