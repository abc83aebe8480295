package org.linksae.area.fh;

import java.util.Arrays;
import org.linksae.data.JointError;
import org.linksae.numeric.CovarianceRoot;
import org.linksae.numeric.Matrices;

/**
 * Builds the joint error of the plain model. Given the parameters the areas are independent, so
 * they share only the errors of those: the coefficients give the covariances B_i B_j x_i' Var(b)
 * x_j.
 */
final class SharedError {
  private SharedError() {}

  /** Returns the factors B x' R, where R R' = Var(b). Their squares add up to g2. */
  static double[][] ofCoefficients(ModelScale scale, Regression regression, double[] shrinkage) {
    double[][] factors =
        Matrices.combine(CovarianceRoot.of(regression.covariance()).vectors(), scale.covariates().columns());
    for (double[] factor : factors) {
      Observations.times(factor, shrinkage, factor);
    }
    return factors;
  }

  /** Returns the error in which what the factors leave of each MSE is the area's own. */
  static JointError within(double[] mse, double[][] factors, double[]... further) {
    double[][] all = Arrays.copyOf(factors, factors.length + further.length);
    System.arraycopy(further, 0, all, factors.length, further.length);
    double[] own = mse.clone();
    for (double[] factor : all) {
      for (int area = 0; area < own.length; area++) {
        own[area] -= factor[area] * factor[area];
      }
    }
    return JointError.of(own, all);
  }
}
