package org.linksae.area.fh;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.linksae.data.JointError;
import org.linksae.numeric.CovarianceRoot;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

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
        Matrices.combine(
            CovarianceRoot.of(regression.covariance()).vectors(), scale.covariates().columns());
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

  /**
   * Takes functions at points with these probabilities. Returns an orthonormal basis of them, times
   * the probabilities: the products of values with it are their loadings.
   */
  static List<double[]> scores(double[] weights, List<double[]> functions) {
    List<double[]> basis = new ArrayList<>();
    List<double[]> scores = new ArrayList<>();
    for (double[] function : functions) {
      double[] values = function.clone();
      // A second pass takes out the rounding errors of the first.
      for (int step = 0; step < 2 * basis.size(); step++) {
        int k = step % basis.size();
        Vectors.addScaled(-Vectors.dot(scores.get(k), values), basis.get(k), values);
      }
      double left = Vectors.dot(NewVectors.product(values, weights), values);
      if (left > 1e-16 * Vectors.dot(NewVectors.product(function, weights), function)) {
        Vectors.scale(1 / Math.sqrt(left), values);
        basis.add(values);
        scores.add(NewVectors.product(values, weights));
      }
    }
    return scores;
  }

  /** Does the same for the functions less their means. */
  static List<double[]> centredScores(double[] weights, List<double[]> functions) {
    List<double[]> all = new ArrayList<>(functions);
    all.add(0, NewVectors.filled(weights.length, 1));
    return scores(weights, all).stream().skip(1).toList();
  }
}
