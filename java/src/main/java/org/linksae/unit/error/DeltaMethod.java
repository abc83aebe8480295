package org.linksae.unit.error;

import org.linksae.data.Domains;
import org.linksae.numeric.Matrices;
import org.linksae.unit.model.MeanError;

/** The MSE of areas and groups from a linearised error. */
final class DeltaMethod {
  private DeltaMethod() {}

  static double[] mse(MeanError.Linear error, Domains domains) {
    double[] mse = error.own().clone();
    for (int area = 0; area < mse.length; area++) {
      double[] loading = error.loadings().apply(area);
      mse[area] += Matrices.form(loading, error.covariance(), loading);
    }
    return domains.extendMse(mse, error.loadings(), error.covariance());
  }
}
