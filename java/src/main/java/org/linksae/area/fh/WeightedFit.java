package org.linksae.area.fh;

import org.linksae.LinksaeException;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;

/** Least squares with the weights w = 1 / (A + D), and the likelihood there, in O(m p^2). */
final class WeightedFit {
  /** Scratch space, which all fits to the same areas on one thread may share. */
  record Workspace(double[] weight, double[] scratch) {
    Workspace(Observations data) {
      this(new double[data.size()], new double[data.size()]);
    }
  }

  private final Observations data;
  private final Workspace work;
  private final Regression regression;
  private final double logDeterminant;
  private final double weightSum;
  private final double squaredWeightSum;
  private final double squares;
  private final double doublyWeightedSquares;
  private double restriction = Double.NaN;

  WeightedFit(Observations data, double areaVariance) {
    this(data, areaVariance, new Workspace(data));
  }

  WeightedFit(Observations data, double areaVariance, Workspace work) {
    this.data = data;
    this.work = work;
    double[] weight = weights(data, areaVariance, work.weight());
    Cholesky factor = new Cholesky(data.width());
    LinksaeException.require(
        factor.factor(data.products(weight)),
        "The sampling variances differ too much for these covariates. Smooth the variances, or use fewer covariates.");
    regression =
        new Regression(areaVariance, data.solve(factor, weight, work.scratch()), factor.inverse());
    logDeterminant = factor.logDeterminant();
    weightSum = Vectors.sum(weight);
    squaredWeightSum = Vectors.dot(weight, weight);
    double[] residual = data.residuals(regression.coefficients(), work.scratch());
    double[] scaled = Observations.times(weight, residual, weight);
    squares = Vectors.dot(scaled, residual);
    doublyWeightedSquares = Vectors.dot(scaled, scaled);
  }

  /** Returns the fit with all weights 1. */
  static WeightedFit ordinary(Observations data) {
    return new WeightedFit(data.withVariance(new double[data.size()]), 1);
  }

  /** Overwrites and returns {@code weight}. */
  static double[] weights(Observations data, double areaVariance, double[] weight) {
    double[] variance = data.variance();
    for (int i = 0; i < weight.length; i++) {
      weight[i] = 1 / (areaVariance + variance[i]);
    }
    return weight;
  }

  Regression regression() {
    return regression;
  }

  double weightSum() {
    return weightSum;
  }

  double squaredWeightSum() {
    return squaredWeightSum;
  }

  /** Returns r' W r. */
  double squares() {
    return squares;
  }

  /** Returns tr((X' W X)^-1 X' diag(values) X). */
  double trace(double[] values) {
    return Matrices.traceOfProduct(regression.covariance(), data.products(values));
  }

  /** Returns twice the amount by which the residual score exceeds the full one. */
  double restriction() {
    if (Double.isNaN(restriction)) {
      double[] weight = weights(data, regression.areaVariance(), work.weight());
      restriction = trace(Observations.times(weight, weight, weight));
    }
    return restriction;
  }

  /** Returns the derivative of the log-likelihood in A. */
  double score(boolean restricted) {
    return (doublyWeightedSquares - weightSum + (restricted ? restriction() : 0)) / 2;
  }

  double logLikelihood(boolean restricted) {
    double deviance = squares + data.size() * Normal.LOG_TWO_PI;
    for (double variance : data.variance()) {
      deviance += Math.log(regression.areaVariance() + variance);
    }
    if (restricted) {
      deviance += logDeterminant - data.width() * Normal.LOG_TWO_PI;
    }
    return -deviance / 2;
  }
}
