package org.linksae.area.fh;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.numeric.Basis;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.Vectors;

/**
 * Covariates that stand in for true ones, and how far they may be from them.
 *
 * @param columns the covariates with errors
 * @param covariances by area, the covariance C of those errors
 */
record NoisyCovariates(Covariates covariates, int[] columns, DMatrixRMaj[] covariances) {
  static final String TOO_NOISY =
      "The errors of the covariates are as large as the differences between areas that the other covariates leave, so their coefficients cannot be estimated. Check that they are variances, or remove those covariates.";

  static NoisyCovariates of(Covariates observed, CovariateErrors errors) {
    int[] columns = errors.columns();
    LinksaeException.require(
        Arrays.stream(columns).filter(k -> k >= 0 && k < observed.width()).distinct().count()
                == columns.length
            && Arrays.stream(errors.variances())
                .allMatch(column -> column.length == observed.rows()),
        "The covariate errors must name distinct covariates, with a variance for each area.");
    DMatrixRMaj[] covariances = new DMatrixRMaj[observed.rows()];
    Arrays.setAll(
        covariances,
        area ->
            CommonOps_DDRM.diag(
                Arrays.stream(errors.variances()).mapToDouble(column -> column[area]).toArray()));
    NoisyCovariates functional = new NoisyCovariates(observed, columns, covariances);
    return errors.structural() ? functional.calibrated() : functional;
  }

  /**
   * Under the structural model the true covariates are normal about a regression on the exact ones,
   * with covariance S. Given the residual r, their mean is X - C (S + C)^-1 r and their covariance
   * C - C (S + C)^-1 C.
   */
  private NoisyCovariates calibrated() {
    int count = columns.length;
    double[][] residuals = residuals();
    DMatrixRMaj spread = new DMatrixRMaj(count, count);
    CrossProducts.add(residuals, 0, covariances.length, spread);
    CommonOps_DDRM.divide(spread, covariances.length - covariates.width() + count);
    for (DMatrixRMaj covariance : covariances) {
      Vectors.addScaled(-1.0 / covariances.length, covariance.data, spread.data);
    }
    Cholesky factor = new Cholesky(count);
    LinksaeException.require(factor.factor(spread), TOO_NOISY);
    double[][] means =
        Arrays.stream(covariates.columns()).map(double[]::clone).toArray(double[][]::new);
    DMatrixRMaj[] remaining = new DMatrixRMaj[covariances.length];
    for (int area = 0; area < remaining.length; area++) {
      DMatrixRMaj error = covariances[area];
      LinksaeException.require(factor.factor(CommonOps_DDRM.add(spread, error, null)), TOO_NOISY);
      DMatrixRMaj gain = CommonOps_DDRM.mult(error, factor.inverse(), null);
      remaining[area] = CommonOps_DDRM.mult(gain, spread, null);
      for (int k = 0; k < count; k++) {
        for (int l = 0; l < count; l++) {
          means[columns[k]][area] -= gain.get(k, l) * residuals[l][area];
        }
      }
    }
    return new NoisyCovariates(new Covariates(means, covariates.offset()), columns, remaining);
  }

  /** Returns the residuals of the noisy covariates on the exact ones, over all areas. */
  private double[][] residuals() {
    double[][] exact =
        IntStream.range(0, covariates.width())
            .filter(k -> Arrays.stream(columns).noneMatch(noisy -> noisy == k))
            .mapToObj(k -> covariates.columns()[k].clone())
            .toArray(double[][]::new);
    LinksaeException.require(exact.length > 0, "The structural model needs an intercept.");
    Basis.orthonormalise(exact);
    double[][] residuals = new double[columns.length][];
    for (int k = 0; k < columns.length; k++) {
      residuals[k] = covariates.columns()[columns[k]].clone();
      for (double[] column : exact) {
        Vectors.addScaled(-Vectors.dot(column, residuals[k]) / column.length, column, residuals[k]);
      }
    }
    return residuals;
  }
}
