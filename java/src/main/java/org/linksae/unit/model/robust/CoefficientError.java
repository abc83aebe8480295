package org.linksae.unit.model.robust;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * The error of robust coefficients to first order: H^-1 sum c_j (s_j u + e_j), with c_j = x_j -
 * pooling xbar, H = sum s_j c_j x_j' and Var(e_j) = phi s_j. Here s_j is the slope of a score.
 */
final class CoefficientError {
  private final Sample sample;
  private final Covariates covariates;
  private final double[] pooling;

  /** By area: xbar, and C = sum s_j c_j. */
  private final double[][] means;

  private final double[][] totals;
  final double dispersion;
  final DMatrixRMaj inverse;

  /** The covariance given the area effects, and over them. */
  final DMatrixRMaj conditional;

  final DMatrixRMaj covariance;

  CoefficientError(
      Sample sample, Covariates covariates, Expansion expansion, ResidualVariances model) {
    this.sample = sample;
    this.covariates = covariates;
    pooling = expansion.pooling();
    int width = covariates.width();
    double[] slopes = expansion.scores().share();
    dispersion = model.inflation() * expansion.scores().dispersion(sample);
    means = new double[sample.areaCount()][width];
    totals = new double[sample.areaCount()][width];
    DMatrixRMaj slope = covariates.matrix().products(slopes);
    DMatrixRMaj within = slope.copy();
    DMatrixRMaj between = new DMatrixRMaj(width, width);
    double[] fromSlope = new double[means.length];
    double[] fromWithin = new double[means.length];
    for (int area = 0; area < means.length; area++) {
      double total = sample.sum(area, slopes);
      double[] weighted = sample.totals(area, slopes, covariates);
      for (int k = 0; k < width && total > 0; k++) {
        means[area][k] = weighted[k] / total;
        totals[area][k] = (1 - pooling[area]) * total * means[area][k];
      }
      fromSlope[area] = -pooling[area] * total;
      fromWithin[area] = -pooling[area] * (2 - pooling[area]) * total;
    }
    Matrices.addOuters(fromSlope, means, means, slope);
    Matrices.addOuters(fromWithin, means, means, within);
    Matrices.addOuters(
        NewVectors.filled(means.length, model.areaVariance()), totals, totals, between);
    inverse =
        Cholesky.of(
                slope,
                "The units that the fit relies on leave the covariates collinear. Use fewer covariates.")
            .inverse();
    CommonOps_DDRM.scale(dispersion, within);
    conditional = Matrices.sandwich(inverse, within);
    covariance = CommonOps_DDRM.add(conditional, Matrices.sandwich(inverse, between), null);
  }

  /** Returns element k of c_j. */
  double contrast(int area, int unit, int k) {
    return covariates.columns()[k][unit] - pooling[area] * means[area][k];
  }

  /** Returns sum weight_j c_j over the area's units. */
  double[] contrastTotal(int area, double[] weights) {
    double[] total = sample.totals(area, weights, covariates);
    if (sample.count(area) > 0) {
      Vectors.addScaled(-pooling[area] * sample.sum(area, weights), means[area], total);
    }
    return total;
  }

  /** Returns C, by which the effect of a sampled area enters the equation. */
  double[] effectLoading(int area) {
    return totals[area];
  }
}
