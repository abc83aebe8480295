package org.linksae.unit.model.quadrature;

import org.ejml.data.DMatrixRMaj;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.Variances;

/**
 * The posterior moments of one area. S is the sum of the errors that its responses reveal.
 *
 * @param intercept its posterior: on the nodes or, beside slopes, as a normal
 * @param slopes for each effect, the derivative of its mean by the parameters
 * @param matches the expected number of right links
 * @param errorSquare E[S^2]
 * @param withErrors the covariance of each effect with S
 */
record AreaMoments(
    EffectPosterior intercept,
    double[] effects,
    DMatrixRMaj covariance,
    double[][] slopes,
    double matches,
    double errorSquare,
    double[] withErrors) {
  /** Returns those of an area without sample. */
  static AreaMoments prior(QuadraturePoint point) {
    int order = point.order();
    return new AreaMoments(
        EffectPosterior.normal(0, point.areaScale() * point.areaScale()),
        new double[order],
        Variances.square(point.factor()),
        new double[order][point.packed().length],
        0,
        0,
        new double[order]);
  }
}
