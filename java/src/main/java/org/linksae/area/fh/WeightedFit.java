package org.linksae.area.fh;

import org.linksae.LinksaeException;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;

/** Least squares with the weights w = 1 / (A + D), and the likelihood there, in O(m p^2). */
final class WeightedFit {
  private final Observations data;
  private final double[] weight;
  private final double[] residual;
  private final Cholesky factor;
  private final Regression regression;

  WeightedFit(Observations data, double areaVariance) {
    this.data = data;
    double[] variance = data.variance();
    weight = new double[data.size()];
    for (int i = 0; i < weight.length; i++) {
      weight[i] = 1 / (areaVariance + variance[i]);
    }
    factor = new Cholesky(data.width());
    LinksaeException.require(
        factor.factor(data.products(weight)),
        "The sampling variances differ too much for these covariates. Smooth the variances, or use fewer covariates.");
    double[] coefficients = data.solve(factor, weight);
    residual = data.residuals(coefficients);
    regression = new Regression(areaVariance, coefficients, factor.inverse());
  }

  /** Returns the fit with all weights 1. */
  static WeightedFit ordinary(Observations data) {
    return new WeightedFit(data.withVariance(new double[data.size()]), 1);
  }

  Regression regression() {
    return regression;
  }

  double weightSum() {
    return Vectors.sum(weight);
  }

  double squaredWeightSum() {
    return Vectors.dot(weight, weight);
  }

  /** Returns r' W r. */
  double squares() {
    return Vectors.dot(Observations.times(weight, residual), residual);
  }

  /** Returns tr((X' W X)^-1 X' diag(values) X). */
  double trace(double[] values) {
    return Matrices.traceOfProduct(regression.covariance(), data.products(values));
  }

  /** Returns twice the amount by which the residual score exceeds the full one. */
  double restriction() {
    return trace(Observations.times(weight, weight));
  }

  /** Returns the derivative of the log-likelihood in A. */
  double score(boolean restricted) {
    double[] scaled = Observations.times(weight, residual);
    return (Vectors.dot(scaled, scaled) - weightSum() + (restricted ? restriction() : 0)) / 2;
  }

  double logLikelihood(boolean restricted) {
    double deviance = squares() + data.size() * Normal.LOG_TWO_PI;
    for (double value : weight) {
      deviance -= Math.log(value);
    }
    if (restricted) {
      deviance += factor.logDeterminant() - data.width() * Normal.LOG_TWO_PI;
    }
    return -deviance / 2;
  }
}
