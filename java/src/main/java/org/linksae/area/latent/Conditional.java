package org.linksae.area.latent;

import java.util.List;
import org.linksae.numeric.Vectors;

/**
 * The distribution of eta given the data, the parameters and the coefficients, taken as normal.
 *
 * @param mean of the cells
 * @param variances of the cells and then of the contrasts
 */
record Conditional(double[] mean, double[] variances) {
  static Conditional at(LatentLikelihood.Point point, Smoother smoother, List<Contrast> contrasts) {
    point.settle(smoother);
    double[] variances = smoother.variances(contrasts);
    double[] mean = point.mode().predictor().clone();
    if (point.mode().weightSlopes().length > 0) {
      Vectors.addScaled(
          1, point.parameters().toCells(smoother.latent(point.skew(variances))), mean);
    }
    return new Conditional(mean, variances);
  }
}
