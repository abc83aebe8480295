package org.linksae.register.rates;

import java.util.Arrays;
import org.linksae.data.SparseError;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.numeric.sparse.SparseGaussian;
import org.linksae.register.support.NodePrecision;

/**
 * The error that rows take from the pooled rates. Each slot has one node, the error of its sum over
 * all areas, and a row has its part of that. So a row needs one entry, however many cohorts it
 * spans. Under the model an area's factor absorbs an error in the level of all pooled rates, their
 * precision-weighted mean; the nodes are then conditioned on that having none.
 */
final class PooledErrors {
  /** A node with a smaller coefficient in the level is left out of it. */
  private static final double NEGLIGIBLE = 1e-8;

  private final RiskModel model;
  private final AreaRates rates;
  private final RowLayout layout;

  /** By slot: the sum of the rows' gradients in the pooled rates, from the slot's first cohort. */
  private final double[][] gradients;

  private final int[] firsts;

  /** The standard deviation that the pooled rates give each row, and its sum by slot. */
  private final double[] scales;

  private final double[] scaleSums;

  PooledErrors(RiskModel model, AreaRates rates, RowLayout layout) {
    this.model = model;
    this.rates = rates;
    this.layout = layout;
    gradients = new double[layout.slots()][];
    firsts = new int[layout.slots()];
    scales = new double[model.table().areas * layout.slots()];
    scaleSums = new double[layout.slots()];
  }

  void add(int row, double[] gradient, int from, int to) {
    int slot = row % layout.slots();
    if (row == slot) {
      gradients[slot] = new double[to - from];
      firsts[slot] = from;
    }
    double variance = 0;
    for (int cohort = from; cohort < to; cohort++) {
      double slope = gradient[cohort] * rates.pooledSlopes[cohort];
      gradients[slot][cohort - from] += slope;
      variance += slope * slope * rates.pooledVariances[cohort];
    }
    scales[row] = Math.sqrt(variance);
    scaleSums[slot] += scales[row];
  }

  /** Takes a slot and the same or an earlier one of its run. */
  private double covariance(int slot, int earlier) {
    double sum = 0;
    for (int k = 0; k < gradients[slot].length; k++) {
      sum +=
          gradients[slot][k]
              * gradients[earlier][k + firsts[slot] - firsts[earlier]]
              * rates.pooledVariances[firsts[slot] + k];
    }
    return sum;
  }

  /** Returns the covariance of a slot's node with the standardised level. */
  private double withLevel(int slot) {
    double sum = 0;
    for (int k = 0; k < gradients[slot].length; k++) {
      sum += gradients[slot][k] * model.table().pooledRates[firsts[slot] + k];
    }
    return model.method() == Smoothing.Method.MODEL ? sum * Math.sqrt(rates.levelVariance) : 0;
  }

  /**
   * With c the nodes' correlations with the level and Q their precision, the level is their sum by
   * Q c, plus noise. A condition is on a plain mean, so the nodes are scaled by those coefficients.
   */
  SparseError result() {
    int slots = layout.slots();
    double[] sd = new double[slots];
    double[] links = new double[slots];
    double[] c = new double[slots];
    double[] coefficients = new double[slots];
    for (int slot = 0; slot < slots; slot++) {
      double variance = covariance(slot, slot);
      sd[slot] = Math.sqrt(variance);
      c[slot] = variance > 0 ? withLevel(slot) / sd[slot] : 0;
      coefficients[slot] = c[slot];
      if (layout.follows(slot)) {
        double link =
            RowLayout.correlation(
                covariance(slot, slot - 1), variance, sd[slot - 1] * sd[slot - 1]);
        links[slot] = link;
        coefficients[slot] = (c[slot] - link * c[slot - 1]) / (1 - link * link);
        coefficients[slot - 1] -= link * coefficients[slot];
      }
    }
    double explained = Vectors.dot(c, coefficients);
    int[] inLevel = NewVectors.which(slots, slot -> Math.abs(coefficients[slot]) > NEGLIGIBLE);
    double[] units = NewVectors.filled(slots, 1);
    Arrays.stream(inLevel).forEach(slot -> units[slot] = 1 / coefficients[slot]);
    NodePrecision precision = new NodePrecision(slots);
    for (int slot = 0; slot < slots; slot++) {
      double before = slot > 0 ? -links[slot] * units[slot - 1] : 0;
      precision.add(1 - links[slot] * links[slot], new int[] {slot, slot - 1}, units[slot], before);
    }
    int[] nodes = new int[scales.length];
    double[] variances = new double[scales.length];
    for (int row = 0; row < scales.length; row++) {
      int slot = row % slots;
      double scale = scales[row] > 0 ? scales[row] / scaleSums[slot] * sd[slot] : 0;
      nodes[row] = slot;
      variances[row] = scale * scale * Math.max(0, 1 - c[slot] * c[slot] / Math.max(1, explained));
      scales[row] = scale * units[slot];
    }
    SparseError part = NodePrecision.part(nodes, scales, variances);
    double noise = Math.max(0, 1 - explained) / Math.pow(inLevel.length, 2);
    return inLevel.length == 0
        ? precision.of(part)
        : precision.of(part, new SparseGaussian.Condition(inLevel, noise));
  }
}
