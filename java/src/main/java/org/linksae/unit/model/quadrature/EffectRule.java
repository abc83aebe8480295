package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.UnitDesign;

/** Places the nodes for one area's standardised effects t. One workspace for each thread. */
abstract class EffectRule extends EffectNodes {
  final UnitDensity units;
  final DMatrixRMaj factor;

  EffectRule(UnitDensity units, DMatrixRMaj factor) {
    super(factor.numRows);
    this.units = units;
    this.factor = factor;
  }

  static EffectRule of(UnitDensity units, UnitDesign design, DMatrixRMaj factor) {
    return factor.numRows == 1
        ? new LineRule(units, factor)
        : new LatticeRule(units, factor, design.z());
  }

  /**
   * Integrates over the units {@code [from, to)}, searching from a guess at the random intercept.
   * Returns the log of the expectation of their density, or NaN if that is out of reach.
   */
  abstract double integrate(int from, int to, double guess);

  /** Returns the posterior of the random intercept. */
  EffectPosterior intercept() {
    double[] effects = Arrays.copyOf(nodes[0], count);
    Vectors.scale(factor.get(0), effects);
    return EffectPosterior.onNodes(effects, Arrays.copyOf(weights, count));
  }

  /** Adds a node with this log density, and returns the place for its t. */
  int add(double height) {
    if (count == weights.length) {
      weights = Arrays.copyOf(weights, 2 * count);
      Arrays.setAll(nodes, k -> Arrays.copyOf(nodes[k], 2 * count));
    }
    weights[count] = height;
    return count++;
  }

  /**
   * Drops the nodes below the floor, turns the others' log densities into probabilities, and
   * returns the log of their sum.
   */
  double normalise(double peak, double floor) {
    int kept = 0;
    for (int node = 0; node < count; node++) {
      if (weights[node] > floor) {
        for (double[] axis : nodes) {
          axis[kept] = axis[node];
        }
        weights[kept++] = Math.exp(weights[node] - peak);
      }
    }
    count = kept;
    double total = Vectors.sum(weights, 0, count);
    Vectors.scale(1 / total, weights, 0, count);
    return peak + Math.log(total) - nodes.length * Normal.LOG_TWO_PI / 2;
  }
}
