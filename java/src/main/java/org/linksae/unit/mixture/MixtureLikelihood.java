package org.linksae.unit.mixture;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.AreaChunks;
import org.linksae.data.Sample;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.MismatchModel;
import org.linksae.numeric.KernelDensity;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * The likelihood (11) of Fabrizi, Salvati and Slawski (2024). Given the area effect u, units are
 * independent, so an area contributes the integral over u of prod_j [(1 - h_j) phi(y_j - x_j'b - u;
 * s2e) + h_j g(y_j)], where g is the kernel density of the sampled y. The arrays hold the state of
 * the last evaluation.
 */
public final class MixtureLikelihood {
  private static final int CHUNK_UNITS = 512;

  /** The log-likelihood with its gradient and Hessian, by {@link MixtureParameters} as a vector. */
  static final class Value {
    double logLikelihood;
    final double[] gradient;
    final DMatrixRMaj hessian;

    Value(int size) {
      gradient = new double[size];
      hessian = new DMatrixRMaj(size, size);
    }
  }

  final Sample sample;
  final MismatchModel model;
  final Execution execution;
  final AreaChunks chunks;

  /** By unit: g(y), h, the residual over s_e, the odds h g / ((1 - h) phi(0; s2e)), P(right). */
  final double[] marginal;

  final double[] rates;
  final double[] residuals;
  final double[] odds;
  final double[] matchProbability;

  final AreaMoments[] areas;

  MixtureLikelihood(Sample sample, MismatchModel model, Execution execution) {
    this.sample = sample;
    this.model = model;
    this.execution = execution;
    chunks = new AreaChunks(sample, CHUNK_UNITS);
    marginal = KernelDensity.atOwnValues(sample.response());
    rates = new double[sample.size()];
    residuals = new double[sample.size()];
    odds = new double[sample.size()];
    matchProbability = new double[sample.size()];
    areas = new AreaMoments[sample.areaCount()];
    int size = sample.covariates().width() + 2 + model.parameterCount();
    for (int area = 0; area < areas.length; area++) {
      areas[area] = new AreaMoments(size);
    }
  }

  Value evaluate(MixtureParameters parameters) {
    Value[] parts = new Value[chunks.count()];
    execution.forEach(parts.length, chunk -> parts[chunk] = evaluate(parameters, chunk));
    for (int chunk = 1; chunk < parts.length; chunk++) {
      parts[0].logLikelihood += parts[chunk].logLikelihood;
      Vectors.addScaled(1, parts[chunk].gradient, parts[0].gradient);
      CommonOps_DDRM.addEquals(parts[0].hessian, parts[chunk].hessian);
    }
    DMatrixRMaj hessian = parts[0].hessian;
    for (int k = 0; k < hessian.numRows; k++) {
      for (int l = 0; l < k; l++) {
        hessian.set(l, k, hessian.get(k, l));
      }
    }
    return parts[0];
  }

  private Value evaluate(MixtureParameters parameters, int chunk) {
    Value value = new Value(parameters.size());
    int from = sample.start(chunks.firstArea(chunk));
    int to = sample.start(chunks.endArea(chunk));
    prepare(parameters, from, to);
    value.logLikelihood =
        logRightLinks(from, to)
            - (to - from) * (Math.log(parameters.unitScale()) + Normal.LOG_TWO_PI / 2);
    AreaPosterior posterior = newPosterior();
    AreaDerivatives derivatives = new AreaDerivatives(this, parameters, value);
    for (int area = chunks.firstArea(chunk); area < chunks.endArea(chunk); area++) {
      if (sample.count(area) > 0) {
        execution.checkpoint();
        value.logLikelihood += integrate(parameters, area, posterior);
        derivatives.add(area, posterior);
      }
    }
    return value;
  }

  /** Fills the rates, residuals and odds of the units {@code [from, to)}. */
  void prepare(MixtureParameters parameters, int from, int to) {
    model.rates(parameters.alpha(), rates, from, to);
    sample.covariates().predict(parameters.coefficients(), residuals, from, to);
    double[] response = sample.response();
    double scale = parameters.unitScale();
    double peak = Normal.density(0) / scale;
    for (int unit = from; unit < to; unit++) {
      residuals[unit] = (response[unit] - residuals[unit]) / scale;
      odds[unit] = rates[unit] * marginal[unit] / ((1 - rates[unit]) * peak);
    }
  }

  /** Returns the sum of log(1 - h), with one logarithm for many units. */
  double logRightLinks(int from, int to) {
    double log = 0;
    double product = 1;
    for (int unit = from; unit < to; unit++) {
      product *= 1 - rates[unit];
      if (product < 1e-200) {
        log += Math.log(product);
        product = 1;
      }
    }
    return log + Math.log(product);
  }

  /** Reports the last evaluation by the caller's rows. Alpha ends the covariance matrix. */
  MismatchEstimates mismatch(double[] alpha, DMatrixRMaj covariance) {
    int size = covariance.numRows;
    DMatrixRMaj ofAlpha = new DMatrixRMaj(alpha.length, alpha.length);
    if (alpha.length > 0) {
      CommonOps_DDRM.extract(
          covariance, size - alpha.length, size, size - alpha.length, size, ofAlpha);
    }
    return new MismatchEstimates(
        model.report(alpha, ofAlpha), sample.toRows(rates), sample.toRows(matchProbability));
  }

  /** Returns a workspace for {@link #integrate}. */
  public AreaPosterior newPosterior() {
    return new AreaPosterior(residuals, odds);
  }

  /** Leaves an area's posterior in the workspace. The parameters must be those last evaluated. */
  public double integrate(MixtureParameters parameters, int area, AreaPosterior posterior) {
    double scale = parameters.areaScale();
    double guess = area < areas.length && scale > 0 ? areas[area].effect / scale : 0;
    return posterior.integrate(
        sample.start(area),
        sample.end(area),
        scale / parameters.unitScale(),
        Math.abs(guess) < 50 ? guess : 0);
  }
}
