package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.PriorityQueue;
import java.util.Set;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;

/**
 * Quadrature for a random intercept with slopes. No part of the posterior is narrower in any
 * direction than the units' precisions allow. So a lattice in that scale serves for all of it, and
 * is filled outward from its highest points.
 */
final class LatticeRule extends EffectRule {
  static final int MOST_DIMENSIONS = 3;

  /** The trapezoid rule's relative error is about exp(-2 pi^2 / spacing^2), here 1e-7. */
  private static final double SPACING = 1.1;

  private static final double NEGLIGIBLE = 17;
  private static final int MOST_NODES = 400_000;
  private static final int AXIS_BITS = 21;

  /** A lattice point with its log density. */
  private record Node(long key, double[] t, double weight) {}

  private final double[][] z;
  private int from;
  private int to;

  /** By dimension and unit of the area: the derivative of z'u by t. */
  private double[][] loadings = new double[0][];

  private final PriorityQueue<Node> frontier =
      new PriorityQueue<>(Comparator.comparingDouble(node -> -node.weight()));
  private final Set<Long> seen = new HashSet<>();

  LatticeRule(UnitDensity units, DMatrixRMaj factor, double[][] z) {
    super(units, factor);
    this.z = z;
  }

  @Override
  double integrate(int from, int to, double guess) {
    this.from = from;
    this.to = to;
    int order = z.length;
    loadings = new double[order][to - from];
    DMatrixRMaj precision = CommonOps_DDRM.identity(order);
    double[] pull = new double[order];
    for (int unit = from; unit < to; unit++) {
      double[] loading = new double[order];
      for (int l = 0; l < order; l++) {
        for (int k = l; k < order; k++) {
          loading[l] += z[k][unit] * factor.get(k, l);
        }
        loadings[l][unit - from] = loading[l];
      }
      Matrices.addOuter(units.precision(unit, unit + 1), loading, precision);
      Vectors.addScaled(units.precision(unit, unit + 1) * units.residual(unit), loading, pull);
    }
    Matrices.Spectrum spectrum = Matrices.spectrum(precision);
    double[][] axes = spectrum.vectors();
    double logVolume = 0;
    long allRight = 0;
    double[] centre = new double[order];
    for (int k = 0; k < order; k++) {
      double length = SPACING / Math.sqrt(spectrum.values()[k]);
      long steps = Math.round(Vectors.dot(axes[k], pull) / spectrum.values()[k] / length);
      Vectors.scale(length, axes[k]);
      logVolume += Math.log(length);
      allRight += steps << (AXIS_BITS * k);
      Vectors.addScaled((double) steps, axes[k], centre);
    }
    frontier.clear();
    seen.clear();
    visit(0, new double[order]);
    visit(allRight, centre);
    return logVolume + fill(axes);
  }

  @Override
  void shifts(int unit, double[] shifts) {
    Arrays.fill(shifts, 0, count, 0);
    for (int l = 0; l < nodes.length; l++) {
      Vectors.addScaled(loadings[l][unit - from], nodes[l], shifts, 0, count);
    }
  }

  private double fill(double[][] axes) {
    double peak = Double.NEGATIVE_INFINITY;
    count = 0;
    for (Node node = frontier.poll();
        node != null && node.weight() > peak - NEGLIGIBLE;
        node = frontier.poll()) {
      if (count > MOST_NODES) {
        return Double.NaN;
      }
      peak = Math.max(peak, node.weight());
      int place = add(node.weight());
      for (int k = 0; k < axes.length; k++) {
        nodes[k][place] = node.t()[k];
        for (long side = -1; side <= 1; side += 2) {
          long key = node.key() + (side << (AXIS_BITS * k));
          if (!seen.contains(scrambled(key))) {
            double[] t = node.t().clone();
            Vectors.addScaled((double) side, axes[k], t);
            visit(key, t);
          }
        }
      }
    }
    return count == 0 ? Double.NaN : normalise(peak, Double.NEGATIVE_INFINITY);
  }

  /** Keys of neighbours would otherwise share their hash codes. */
  private static long scrambled(long key) {
    return key * 0x9e3779b97f4a7c15L;
  }

  private void visit(long key, double[] t) {
    if (!seen.add(scrambled(key))) {
      return;
    }
    double[] shifts = new double[to - from];
    for (int l = 0; l < t.length; l++) {
      Vectors.addScaled(t[l], loadings[l], shifts);
    }
    frontier.add(new Node(key, t, units.logDensity(from, to, shifts, 0) - Vectors.dot(t, t) / 2));
  }
}
