package org.linksae.unit.mixture;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Set;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;

/**
 * Quadrature for one area's standardised effects t, whose posterior is proportional to exp(-t't /
 * 2) prod_j (exp(-(r_j - c_j't)^2 / 2) + o_j), as in {@link AreaPosterior}. It is a mixture of
 * normals, none narrower in any direction than the one of all links right. So a lattice in that
 * one's scale serves for all, and is filled outward from its highest points.
 */
final class SlopeGrid {
  static final int MOST_DIMENSIONS = 3;

  /** The trapezoid rule's relative error is about exp(-2 pi^2 / spacing^2), here 1e-7. */
  private static final double SPACING = 1.1;

  private static final double NEGLIGIBLE = 17;
  private static final int MOST_NODES = 400_000;
  private static final int AXIS_BITS = 21;

  /** A lattice point with its log density, or in the result its probability. */
  record Node(long key, double[] t, double weight) {}

  private final double[] residuals;
  private final double[] odds;
  private final double[][] loadings;
  private final int from;
  private final int to;

  /** The lattice's axes, as rows. */
  private final double[][] axes;

  private final PriorityQueue<Node> frontier =
      new PriorityQueue<>(Comparator.comparingDouble(node -> -node.weight()));
  private final Set<Long> seen = new HashSet<>();
  final List<Node> nodes = new ArrayList<>();

  /**
   * The log of the product's expectation over a standard normal t, or NaN if it is out of reach.
   */
  final double logIntegral;

  /** Takes r, o and c by unit, and integrates over the units {@code [from, to)}. */
  SlopeGrid(double[] residuals, double[] odds, double[][] loadings, int from, int to) {
    this.residuals = residuals;
    this.odds = odds;
    this.loadings = loadings;
    this.from = from;
    this.to = to;
    int order = loadings[from].length;
    DMatrixRMaj precision = CommonOps_DDRM.identity(order);
    double[] pull = new double[order];
    for (int unit = from; unit < to; unit++) {
      Matrices.addOuter(1, loadings[unit], precision);
      Vectors.addScaled(residuals[unit], loadings[unit], pull);
    }
    Matrices.Spectrum spectrum = Matrices.spectrum(precision);
    axes = spectrum.vectors();
    double logVolume = -order * Normal.LOG_TWO_PI / 2;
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
    visit(0, new double[order]);
    visit(allRight, centre);
    logIntegral = logVolume + fill();
  }

  private double fill() {
    double peak = Double.NEGATIVE_INFINITY;
    List<Node> reached = new ArrayList<>();
    for (Node node = frontier.poll();
        node != null && node.weight() > peak - NEGLIGIBLE;
        node = frontier.poll()) {
      if (reached.size() > MOST_NODES) {
        return Double.NaN;
      }
      peak = Math.max(peak, node.weight());
      reached.add(node);
      for (int k = 0; k < axes.length; k++) {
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
    double total = 0;
    for (Node node : reached) {
      total += Math.exp(node.weight() - peak);
    }
    for (Node node : reached) {
      nodes.add(new Node(node.key(), node.t(), Math.exp(node.weight() - peak) / total));
    }
    return peak + Math.log(total);
  }

  /** Keys of neighbours would otherwise share their hash codes. */
  private static long scrambled(long key) {
    return key * 0x9e3779b97f4a7c15L;
  }

  private void visit(long key, double[] t) {
    if (!seen.add(scrambled(key))) {
      return;
    }
    double log = -Vectors.dot(t, t) / 2;
    double product = 1;
    for (int unit = from; unit < to; unit++) {
      double error = error(unit, t);
      if (odds[unit] == 0) {
        log -= error * error / 2;
      } else {
        product *= Math.exp(-error * error / 2) + odds[unit];
      }
      if (product < 1e-150 || product > 1e150) {
        log += Math.log(product);
        product = 1;
      }
    }
    frontier.add(new Node(key, t, log + Math.log(product)));
  }

  /** Returns r - c't. */
  double error(int unit, double[] t) {
    double error = residuals[unit];
    for (int k = 0; k < t.length; k++) {
      error -= loadings[unit][k] * t[k];
    }
    return error;
  }
}
