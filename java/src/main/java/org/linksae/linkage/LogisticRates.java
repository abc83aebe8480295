package org.linksae.linkage;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.numeric.Basis;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.Vectors;

/** Rates whose log odds are linear in predictors, which are orthonormal over the doubtful links. */
final class LogisticRates implements MismatchModel {
  private static final double LONGEST_STEP = 2;

  private final Covariates predictors;
  private final boolean[] safe;
  private final Basis basis;
  private final double[] doubtfulMeans;

  LogisticRates(double[][] columns, boolean[] safe) {
    this.safe = safe;
    Covariates original = Covariates.of(columns);
    original.requireFinite("mismatch model");
    int[] doubtful = IntStream.range(0, safe.length).filter(unit -> !safe[unit]).toArray();
    double[][] doubtfulRows = new double[columns.length][];
    Arrays.setAll(
        doubtfulRows, k -> Arrays.stream(doubtful).mapToDouble(unit -> columns[k][unit]).toArray());
    try {
      basis = Basis.orthonormalise(doubtfulRows);
    } catch (LinksaeException collinear) {
      throw new LinksaeException(
          "The `predictors` of the mismatch rate are constant or collinear, or too many for the "
              + "links that are not safe. Remove some.");
    }
    doubtfulMeans = Arrays.stream(doubtfulRows).mapToDouble(Vectors::mean).toArray();
    predictors = original.in(basis);
  }

  @Override
  public int parameterCount() {
    return predictors.width();
  }

  @Override
  public double[] start(double rate) {
    double[] alpha = doubtfulMeans.clone();
    Vectors.scale(Math.log(rate / (1 - rate)), alpha);
    return alpha;
  }

  @Override
  public void rates(double[] alpha, double[] rates, int from, int to) {
    predictors.predict(alpha, rates, from, to);
    for (int unit = from; unit < to; unit++) {
      double rate = 1 / (1 + Math.exp(-rates[unit]));
      rates[unit] = safe[unit] ? 0 : Math.min(MOST_RATE, Math.max(LEAST_RATE, rate));
    }
  }

  /** One bounded Newton step of the logistic regression, which has the M-step's fixed point. */
  @Override
  public void update(double[] matchProbability, double[] alpha) {
    int size = safe.length;
    double[] weight = new double[size];
    double[] residual = new double[size];
    rates(alpha, weight, 0, size);
    for (int unit = 0; unit < size; unit++) {
      residual[unit] = safe[unit] ? 0 : 1 - matchProbability[unit] - weight[unit];
      weight[unit] = slope(weight[unit]);
    }
    DMatrixRMaj information = new DMatrixRMaj(alpha.length, alpha.length);
    new CrossProducts().add(predictors.columns(), weight, 0, size, information);
    double[] step = new double[alpha.length];
    for (int k = 0; k < step.length; k++) {
      step[k] = Vectors.dot(predictors.columns()[k], residual);
      information.add(k, k, 1e-8 * size);
    }
    Cholesky cholesky = new Cholesky(alpha.length);
    if (cholesky.factor(information)) {
      cholesky.solve(step);
      Vectors.addScaled(
          Math.min(1, LONGEST_STEP / Math.sqrt(Vectors.dot(step, step))), step, alpha);
    }
  }

  @Override
  public int termCount(int unit) {
    return safe[unit] ? 0 : predictors.width();
  }

  @Override
  public int parameterOf(int unit, int term) {
    return term;
  }

  @Override
  public double valueOf(int unit, int term) {
    return predictors.columns()[term][unit];
  }

  @Override
  public double slope(double rate) {
    return rate * (1 - rate);
  }

  @Override
  public double curvature(double rate) {
    return rate * (1 - rate) * (1 - 2 * rate);
  }

  @Override
  public boolean reportsRates() {
    return false;
  }

  @Override
  public RateEstimates report(double[] alpha, DMatrixRMaj covariance) {
    double[] original = basis.originalCovariance(covariance);
    double[] errors = new double[alpha.length];
    Arrays.setAll(errors, k -> Math.sqrt(original[k * alpha.length + k]));
    return new RateEstimates(basis.originalCoefficients(alpha), errors);
  }
}
