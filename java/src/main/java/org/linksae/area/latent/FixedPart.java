package org.linksae.area.latent;

import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * Generalised least squares for the coefficients. What the effects leave of the covariates, R = X -
 * A H^-1 A' W X, gives V^-1 X = W R.
 */
final class FixedPart {
  /** The columns of R, and the effects H^-1 A' W X that took the rest. */
  final double[][] remainders;

  final double[][] latent;
  final DMatrixRMaj information;
  final DMatrixRMaj covariance;
  final double logDeterminant;

  /** The columns of R times the covariance. */
  private final double[][] influences;

  FixedPart(Smoother smoother) {
    double[][] columns = smoother.model.covariates.columns();
    int width = columns.length;
    remainders = new double[width][];
    latent = new double[width][];
    information = new DMatrixRMaj(width, width);
    for (int k = 0; k < width; k++) {
      double[] pull = smoother.weights().times(columns[k]);
      latent[k] = smoother.latent(pull);
      remainders[k] = NewVectors.difference(columns[k], smoother.parameters().toCells(latent[k]));
      for (int l = 0; l <= k; l++) {
        information.set(k, l, Vectors.dot(pull, remainders[l]));
        information.set(l, k, information.get(k, l));
      }
    }
    Cholesky factor =
        Cholesky.of(
            information,
            "The areas' precisions differ too much for these covariates. Smooth the variances, or use fewer covariates.");
    covariance = factor.inverse();
    logDeterminant = factor.logDeterminant();
    influences = new double[width][];
    Arrays.setAll(influences, k -> timesCovariance(remainders, k));
  }

  /** Returns one column of a matrix times the covariance. */
  double[] timesCovariance(double[][] columns, int k) {
    double[] product = new double[columns[0].length];
    for (int l = 0; l < columns.length; l++) {
      Vectors.addScaled(covariance.get(k, l), columns[l], product);
    }
    return product;
  }

  double[] coefficients(double[] pull) {
    return Arrays.stream(influences).mapToDouble(column -> Vectors.dot(column, pull)).toArray();
  }

  void addPrediction(double[] pull, double[] cells) {
    double[] coefficients = coefficients(pull);
    for (int k = 0; k < coefficients.length; k++) {
      Vectors.addScaled(coefficients[k], remainders[k], cells);
    }
  }

  /** Adds g2 to the variances of the cells and then of the contrasts. */
  void addVariances(List<Contrast> contrasts, double[] variances) {
    for (int k = 0; k < remainders.length; k++) {
      double[] remainder = Contrast.extend(remainders[k], contrasts);
      double[] influence = Contrast.extend(influences[k], contrasts);
      for (int target = 0; target < variances.length; target++) {
        variances[target] += remainder[target] * influence[target];
      }
    }
  }
}
