package org.linksae.unit.model.quadrature;

/** Values of standardised effects t, with their posterior probabilities. */
abstract class EffectNodes {
  /**
   * By dimension, the values of t. The first {@code count} of them and of the weights are in use.
   */
  final double[][] nodes;

  double[] weights = new double[64];
  int count;

  /** Whether the nodes are in ascending order, and evenly spaced. */
  boolean isEven;

  EffectNodes(int dimensions) {
    nodes = new double[dimensions][weights.length];
  }

  /** Writes a unit's z'u at each node. Take the units in order, with the same array. */
  abstract void shifts(int unit, double[] shifts);
}
