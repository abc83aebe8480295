package org.linksae.unit.model.mismatch;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.DrawOrder;
import org.linksae.data.Notice;
import org.linksae.data.Sample;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.MismatchModel;
import org.linksae.linkage.MixtureChecks;
import org.linksae.linkage.MixtureDraw;
import org.linksae.numeric.KernelDensity;
import org.linksae.numeric.Normal;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.quadrature.UnitDerivatives;
import org.linksae.unit.model.quadrature.UnitLikelihood;

/**
 * The density (1 - h) phi(y - eta; s2e) + h g(y) of Fabrizi, Salvati and Slawski (2024), (11),
 * where g is the kernel density of the sampled y. Its own parameters are log s_e, then those of the
 * rates h.
 */
public final class MarginalMixture implements UnitLikelihood {
  private static final int SCALE = 1;
  private static final int RATE = 2;

  final UnitDesign design;
  final MismatchModel model;

  /** By unit: the residual over s_e, and the odds h g / ((1 - h) phi(0; s2e)). */
  final double[] residuals;

  final double[] odds;
  private final Sample sample;
  private final double[] marginal;
  private final double[] rates;
  private double[] coefficients = new double[0];
  private double[] alpha = new double[0];
  private double scale;

  public MarginalMixture(UnitDesign design, MismatchModel model) {
    this.design = design;
    this.model = model;
    sample = design.sample();
    marginal = KernelDensity.atOwnValues(sample.response());
    rates = new double[sample.size()];
    residuals = new double[sample.size()];
    odds = new double[sample.size()];
  }

  @Override
  public Start start(Execution execution) {
    return new MixtureStart(this, execution).find();
  }

  @Override
  public void moveInside(double[] own) {
    changeRates(own, model::moveInside);
  }

  @Override
  public void normalise(double[] own) {
    changeRates(own, model::normalise);
  }

  static void changeRates(double[] own, Consumer<double[]> change) {
    double[] alpha = Arrays.copyOfRange(own, 1, own.length);
    change.accept(alpha);
    System.arraycopy(alpha, 0, own, 1, alpha.length);
  }

  @Override
  public double unitScale(double[] own) {
    return Math.exp(own[0]);
  }

  @Override
  public int channelCount() {
    return RATE + 1;
  }

  @Override
  public void moveTo(double[] coefficients, double[] own) {
    this.coefficients = coefficients;
    scale = unitScale(own);
    alpha = Arrays.copyOfRange(own, 1, own.length);
  }

  /** Returns the sum of log((1 - h) phi(0; s2e)), with one logarithm for many units. */
  @Override
  public double prepare(int from, int to) {
    model.rates(alpha, rates, from, to);
    sample.covariates().predict(coefficients, residuals, from, to);
    double[] response = sample.response();
    double peak = Normal.density(0) / scale;
    double log = (to - from) * Math.log(peak);
    double product = 1;
    for (int unit = from; unit < to; unit++) {
      residuals[unit] = (response[unit] - residuals[unit]) / scale;
      odds[unit] = rates[unit] * marginal[unit] / ((1 - rates[unit]) * peak);
      product *= 1 - rates[unit];
      if (product < 1e-200) {
        log += Math.log(product);
        product = 1;
      }
    }
    return log + Math.log(product);
  }

  @Override
  public double precision(int from, int to) {
    return (to - from) / (scale * scale);
  }

  @Override
  public double residual(int unit) {
    return scale * residuals[unit];
  }

  @Override
  public double logDensity(int from, int to, double[] shifts, double side) {
    double inverse = 1 / scale;
    double log = 0;
    double product = 1;
    for (int unit = from; unit < to; unit++) {
      double error = residuals[unit] - inverse * shifts[unit - from];
      double exponent = error * side > 0 ? 0 : -0.5 * error * error;
      if (odds[unit] == 0) {
        log += exponent;
      } else {
        product *= Math.exp(exponent) + odds[unit];
        if (!(product > 1e-150 && product < 1e150)) {
          log += Math.log(product);
          product = 1;
        }
      }
    }
    return log + Math.log(product);
  }

  /**
   * At a node the unit has the standardised error e and the match probability w, and nu = w (1 -
   * w). With A and B the derivatives of log(1 - h) and log h in their channel, the score there is w
   * A + (1 - w) B.
   */
  @Override
  public void differentiate(int unit, UnitDerivatives out) {
    boolean estimated = model.termCount(unit) > 0;
    double rate = rates[unit];
    double a = estimated ? -model.slope(rate) / (1 - rate) : 0;
    double b = estimated ? model.slope(rate) / rate : 0;
    double inverse = 1 / scale;
    double against = odds[unit];
    // The posterior means of 1 - w, w e^2, nu, nu e^2 and nu e^4.
    double miss = 0;
    double we2 = 0;
    double nu0 = 0;
    double nu2 = 0;
    double nu4 = 0;
    for (int node = 0; node < out.count; node++) {
      double e = residuals[unit] - inverse * out.shifts[node];
      double e2 = e * e;
      double bell = against == 0 ? 1 : Math.exp(-0.5 * e2);
      double share = 1 / (bell + against);
      double w = bell * share;
      double wrong = against * share;
      double nu = w * wrong;
      out.scores[0][node] = w * e * inverse;
      out.scores[SCALE][node] = w * (e2 - 1);
      out.scores[RATE][node] = a + wrong * (b - a);
      out.byPredictor[0][node] = (nu * e2 - w) * inverse * inverse;
      out.byPredictor[SCALE][node] = (nu * (e2 - 1) - 2 * w) * e * inverse;
      out.byPredictor[RATE][node] = (a - b) * nu * e * inverse;
      out.errorSums[node] += w * e * scale;
      double weight = out.weights[node];
      miss += weight * wrong;
      we2 += weight * w * e2;
      nu0 += weight * nu;
      nu2 += weight * nu * e2;
      nu4 += weight * nu * e2 * e2;
    }
    out.trust = Math.max(0, 1 - miss);
    out.errorVariance += nu2 * scale * scale;
    out.curvature[SCALE][SCALE] = nu4 - 2 * nu2 + nu0 - 2 * we2;
    out.addOwnTerm(SCALE, 0, 1);
    if (estimated) {
      double curvature = model.curvature(rate);
      out.curvature[RATE][SCALE] = (a - b) * (nu2 - nu0);
      out.curvature[RATE][RATE] =
          (1 - miss) * (-curvature / (1 - rate) - a * a)
              + miss * (curvature / rate - b * b)
              + nu0 * (a - b) * (a - b);
      for (int term = 0; term < model.termCount(unit); term++) {
        out.addOwnTerm(RATE, 1 + model.parameterOf(unit, term), model.valueOf(unit, term));
      }
    }
  }

  @Override
  public LinkageDraw linkageDraw(DrawOrder order) {
    return new MixtureDraw(sample, rates, order);
  }

  @Override
  public MismatchEstimates mismatch(DMatrixRMaj covariance, double[] trust) {
    DMatrixRMaj ofAlpha =
        alpha.length == 0
            ? new DMatrixRMaj(0, 0)
            : CommonOps_DDRM.extract(covariance, 1, covariance.numRows, 1, covariance.numRows);
    return new MismatchEstimates(
        model.report(alpha, ofAlpha), sample.toRows(rates), sample.toRows(trust));
  }

  @Override
  public List<Notice> notices(double[] fitResiduals, double[] trust) {
    return MixtureChecks.of(fitResiduals, trust, scale);
  }
}
