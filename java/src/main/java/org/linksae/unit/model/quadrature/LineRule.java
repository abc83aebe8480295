package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;

/**
 * Quadrature for a random intercept alone. The curvature of the log posterior of t is at least
 * -1/s^2, where 1/s^2 is one plus s2u times the units' precision. A mixture of normals then has no
 * part narrower than s, so the trapezoid rule with spacing 0.9 s has a relative error below 1e-10,
 * whatever the number of modes. The curvature also bounds the posterior between two known points;
 * bisection with that bound finds every node that carries mass, and looks at few others.
 */
final class LineRule extends EffectRule {
  private static final double SPACING = 0.9;
  private static final double CURVATURE = SPACING * SPACING;

  /** Nodes this far below the highest log density are dropped. */
  private static final double NEGLIGIBLE = 24;

  /**
   * The neighbours of any higher node are looked at whatever the bound says, since the curvature of
   * a count's density grows without limit in its tail.
   */
  private static final double SLIGHT = 20;

  private static final int FIRST_STRIDE = 12;

  /**
   * Nodes that come at once are cheap. Out to 1.5 unit scales they reach, up to this many, to where
   * the bound on all further ones ends the search.
   */
  private static final int LONGEST_FIRST_STRIDE = 28;

  private static final double FARTHEST_GUESS = 50;
  private static final int MOST_NODES = 100_000;

  private final double scale;
  private double[] unitShifts = new double[0];

  /** The units' log density on the first strides, if it came at once, and its first index. */
  private double[] near = new double[0];

  private double firstNear;
  private int from;
  private int to;
  private double spacing;
  private double centre;
  private double peak;

  LineRule(UnitDensity units, DMatrixRMaj factor) {
    super(units, factor);
    scale = factor.get(0);
  }

  /** Returns the distance in t between the nodes, for units with this precision. */
  static double spacing(double scale, double precision) {
    return SPACING / Math.sqrt(1 + scale * scale * precision);
  }

  /** Returns a node's t as a multiple of the spacing. */
  long index(int node) {
    return Math.round(nodes[0][node] / spacing);
  }

  /** Moves the prior's mean from zero to this effect. The nodes stay multiples of the spacing. */
  void centreAt(double effect) {
    centre = effect / scale;
  }

  @Override
  double integrate(int from, int to, double guess) {
    this.from = from;
    this.to = to;
    unitShifts = unitShifts.length < to - from ? new double[to - from] : unitShifts;
    spacing = spacing(scale, units.precision(from, to));
    count = 0;
    peak = Double.NEGATIVE_INFINITY;
    double start =
        Math.rint((Math.abs(guess) < FARTHEST_GUESS * scale ? guess / scale : centre) / spacing);
    int stride = visitNear(start);
    double height = visit(start);
    if (!Double.isFinite(height)) {
      return Double.NaN;
    }
    march(start, height, stride);
    march(start, height, -stride);
    if (count > MOST_NODES) {
      return Double.NaN;
    }
    double log = normalise(peak, peak - NEGLIGIBLE) + Math.log(spacing);
    sortIfEven();
    return log;
  }

  /** Asks for the nodes about the start at once, and returns the first stride. */
  private int visitNear(double start) {
    int stride =
        (int)
            Math.max(
                FIRST_STRIDE, Math.min(LONGEST_FIRST_STRIDE, 1.5 * Math.sqrt(to - from) / SPACING));
    near = near.length == 2 * stride + 1 ? near : new double[2 * stride + 1];
    boolean came =
        units.logDensities(from, to, scale * (start - stride) * spacing, scale * spacing, near);
    firstNear = came ? start - stride : Double.NaN;
    return came ? stride : FIRST_STRIDE;
  }

  /** Puts the nodes in order, unless there are gaps between modes. */
  private void sortIfEven() {
    double[] values = nodes[0];
    double least = Double.POSITIVE_INFINITY;
    double most = Double.NEGATIVE_INFINITY;
    for (int node = 0; node < count; node++) {
      least = Math.min(least, values[node]);
      most = Math.max(most, values[node]);
    }
    isEven = Math.round((most - least) / spacing) == count - 1;
    if (isEven) {
      double[] unordered = Arrays.copyOf(weights, count);
      for (int node = 0; node < count; node++) {
        weights[(int) Math.round((values[node] - least) / spacing)] = unordered[node];
      }
      for (int node = 0; node < count; node++) {
        values[node] = least + node * spacing;
      }
    }
  }

  @Override
  void shifts(int unit, double[] shifts) {
    if (unit == from) {
      for (int node = 0; node < count; node++) {
        shifts[node] = scale * nodes[0][node];
      }
    }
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
    if (length < 2 || count > MOST_NODES) {
      return;
    }
    double slope = (heightB - heightA) / length;
    double top = Math.max(1, Math.min(length - 1, length / 2 + slope / CURVATURE));
    if (heightA + top * (slope + CURVATURE * (length - top) / 2) < peak - NEGLIGIBLE
        && Math.max(heightA, heightB) < peak - SLIGHT) {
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
    double t = index * spacing;
    double height =
        index >= firstNear && index < firstNear + near.length
            ? near[(int) (index - firstNear)] - 0.5 * (t - centre) * (t - centre)
            : logDensity(t, 0);
    peak = Math.max(peak, height);
    if (height > peak - NEGLIGIBLE) {
      int place = add(height);
      nodes[0][place] = t;
    }
    return height;
  }

  /** Returns the log density at t or, if {@code side} is 1 or -1, a bound for it on that side. */
  private double logDensity(double t, double side) {
    Arrays.fill(unitShifts, 0, to - from, scale * t);
    double gap = t - centre;
    return (gap * side < 0 ? 0 : -0.5 * gap * gap) + units.logDensity(from, to, unitShifts, side);
  }
}
