package org.linksae.area.fh;

import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Covariates;

/** A value of the area variance A, with the coefficients and their covariance at that value. */
record Regression(double areaVariance, double[] coefficients, DMatrixRMaj covariance) {
  /** Returns the variance x' Var(b) x of an area's regression prediction. */
  double predictionVariance(Covariates covariates, int area) {
    double[][] columns = covariates.columns();
    double sum = 0;
    for (int k = 0; k < columns.length; k++) {
      double row = 0;
      for (int l = 0; l < k; l++) {
        row += covariance.unsafe_get(k, l) * columns[l][area];
      }
      sum += columns[k][area] * (2 * row + covariance.unsafe_get(k, k) * columns[k][area]);
    }
    return sum;
  }
}
