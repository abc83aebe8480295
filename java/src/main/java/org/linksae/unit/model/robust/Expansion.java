package org.linksae.unit.model.robust;

import org.linksae.data.Sample;

/**
 * A robust predictor to first order, before any local correction.
 *
 * @param scores the units' terms t_j in the equation sum (x_j - pooling xbar) t_j = 0 of the
 *     coefficients, where xbar is the area's mean weighted by the slopes of the scores
 * @param pooling by sampled area: 0 for a regression that ignores areas
 * @param effect the influence of the units on their area's predicted effect
 * @param effectFromExpected whether that effect rests on residuals about X*, not the unit's own x
 * @param gainSlopes by sampled area: the derivative of the effect's gain by the area variance
 */
public record Expansion(
    Influence scores,
    double[] pooling,
    Influence effect,
    boolean effectFromExpected,
    double[] gainSlopes) {
  /** Returns the expansion of a mixed model whose effects solve sum t_j = u / priorVariance. */
  public static Expansion ofMixedModel(
      Sample sample, Influence scores, Influence effectScores, double priorVariance) {
    double[] pooling = new double[sample.areaCount()];
    double[] factors = new double[sample.areaCount()];
    double[] gainSlopes = new double[sample.areaCount()];
    for (int area = 0; area < pooling.length; area++) {
      double ratio = priorVariance * scores.gain(sample.start(area), sample.end(area));
      double information = effectScores.gain(sample.start(area), sample.end(area));
      pooling[area] = ratio / (1 + ratio);
      factors[area] = priorVariance / (1 + priorVariance * information);
      gainSlopes[area] = information / Math.pow(1 + priorVariance * information, 2);
    }
    Influence effect = effectScores.times(sample, factors);
    return new Expansion(scores, pooling, effect, true, gainSlopes);
  }
}
