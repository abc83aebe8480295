package org.linksae.unit.model;

import java.util.Arrays;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;

/**
 * The posterior of a random intercept u = s_u t on nodes, and how it depends on the parameters: the
 * derivative of E g(t) is the covariance of g with the score.
 *
 * @param scale s_u, or just above it if that is zero
 * @param scores by parameter and node
 * @param shrinkage the share of the prior variance that the area's sample leaves
 * @param allowance what the estimated posterior variance falls short by, on average
 */
public record ScoredPosterior(
    EffectPosterior nodes, double scale, double[][] scores, double shrinkage, double allowance) {
  /** Returns a centred normal on nodes that reach far enough for the mean of exp(2 u). */
  public static EffectPosterior priorNodes(double scale) {
    double spacing = Math.min(0.8, 0.5 / scale);
    int side = (int) Math.ceil((6.5 + 2 * Math.min(scale, 4)) / spacing);
    double[] nodes = new double[2 * side + 1];
    Arrays.setAll(nodes, node -> (node - side) * spacing);
    double[] probabilities = Arrays.stream(nodes).map(Normal::density).toArray();
    Vectors.scale(1 / Vectors.sum(probabilities), probabilities);
    Vectors.scale(scale, nodes);
    return EffectPosterior.onNodes(nodes, probabilities);
  }
}
