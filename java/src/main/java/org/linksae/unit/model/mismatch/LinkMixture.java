package org.linksae.unit.model.mismatch;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Sample;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.MismatchModel;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.quadrature.UnitDerivatives;
import org.linksae.unit.model.quadrature.UnitLikelihood;

/**
 * A density (1 - h) phi(y - eta) + h g(y) for a link that is right or, with probability h, wrong.
 * The own parameters are log s_e, then those of the rates, then any that g needs.
 */
abstract class LinkMixture implements UnitLikelihood {
  final UnitDesign design;
  final Sample sample;
  final MismatchModel model;

  /** The degrees of freedom that the penalty gives back to the variances. */
  final double lostDegrees;

  /** By unit: the effective weight, h, and the residual y - x'b over s_e. */
  final double[] weights;

  final double[] rates;
  final double[] residuals;
  double[] coefficients = new double[0];
  double scale;
  private double[] alpha = new double[0];

  LinkMixture(UnitDesign design, MismatchModel model, double lostDegrees) {
    this.design = design;
    this.model = model;
    this.lostDegrees = lostDegrees;
    sample = design.sample();
    weights = design.effectiveWeights();
    rates = new double[sample.size()];
    residuals = new double[sample.size()];
  }

  /**
   * Writes about the probability that each of an area's links is right, were its effect over s_e
   * normal with this mean and variance.
   */
  abstract void approximateMatches(int area, double effect, double variance, double[] match);

  boolean isLinked(int unit) {
    return true;
  }

  @Override
  public Start start(Execution execution) {
    return new MixtureStart(this, execution).find();
  }

  @Override
  public int ownCount() {
    return 1 + model.parameterCount();
  }

  @Override
  public void moveInside(double[] own) {
    changeRates(own, model::moveInside);
  }

  @Override
  public void normalise(double[] own) {
    changeRates(own, model::normalise);
  }

  void changeRates(double[] own, Consumer<double[]> change) {
    double[] changed = Arrays.copyOfRange(own, 1, 1 + model.parameterCount());
    change.accept(changed);
    System.arraycopy(changed, 0, own, 1, changed.length);
  }

  @Override
  public double unitScale(double[] own) {
    return Math.exp(own[0]);
  }

  @Override
  public void moveTo(double[] coefficients, double[] own) {
    this.coefficients = coefficients;
    scale = unitScale(own);
    alpha = Arrays.copyOfRange(own, 1, 1 + model.parameterCount());
  }

  void prepareRatesAndResiduals(int from, int to) {
    model.rates(alpha, rates, from, to);
    sample.covariates().predict(coefficients, residuals, from, to);
    double[] response = sample.response();
    for (int unit = from; unit < to; unit++) {
      residuals[unit] = (response[unit] - residuals[unit]) / scale;
    }
  }

  @Override
  public double residual(int unit) {
    return scale * residuals[unit];
  }

  /**
   * What REML adds to the log-likelihood, for p covariates that are spread evenly over the sample:
   * p log s_e - (p / 2) log R. With A an area's effective size, T = s2u / s2e and q = 1 / (1 + A
   * T), R is the sum of A - 1 + q. Without it, many covariates let a mixture fit some links exactly
   * and call the rest wrong.
   */
  @Override
  public double penalty(double areaScale, int areaIndex, double[] gradient, DMatrixRMaj hessian) {
    if (lostDegrees == 0) {
      return 0;
    }
    double ratio = Math.pow(areaScale / scale, 2);
    double sum = 0;
    double slope = 0;
    double bend = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      double size = sample.sum(area, weights);
      double q = 1 / (1 + size * ratio);
      sum += size - 1 + q;
      slope -= size * q * q;
      bend += 2 * size * size * q * q * q;
    }
    double first = -lostDegrees / 2 * slope / sum;
    double second = -lostDegrees / 2 * (bend / sum - Math.pow(slope / sum, 2));
    double byArea = 2 * areaScale / (scale * scale);
    int scaleIndex = gradient.length - ownCount();
    gradient[areaIndex] += first * byArea;
    gradient[scaleIndex] += lostDegrees - 2 * ratio * first;
    hessian.add(areaIndex, areaIndex, second * byArea * byArea + 2 * first / (scale * scale));
    hessian.add(scaleIndex, areaIndex, -2 * byArea * (second * ratio + first));
    hessian.add(scaleIndex, scaleIndex, 4 * ratio * (second * ratio + first));
    return lostDegrees * (Math.log(scale) - Math.log(sum) / 2);
  }

  RateSlopes slopes(int unit) {
    return RateSlopes.of(model, unit, rates[unit]);
  }

  /** Completes the rate's channel, given its {@link RateSlopes#bend}. */
  void addRateTerms(int unit, int channel, double bend, UnitDerivatives out) {
    out.curvature[channel][channel] = weights[unit] * bend;
    for (int term = 0; term < model.termCount(unit); term++) {
      out.addOwnTerm(channel, 1 + model.parameterOf(unit, term), model.valueOf(unit, term));
    }
  }

  @Override
  public Optional<MismatchEstimates> mismatch(DMatrixRMaj covariance, double[] trust) {
    int end = 1 + alpha.length;
    DMatrixRMaj ofAlpha =
        end == 1 ? new DMatrixRMaj(0, 0) : CommonOps_DDRM.extract(covariance, 1, end, 1, end);
    double[] prior =
        IntStream.range(0, rates.length)
            .mapToDouble(unit -> isLinked(unit) ? rates[unit] : Double.NaN)
            .toArray();
    return Optional.of(
        new MismatchEstimates(
            model.report(alpha, ofAlpha), sample.toRows(prior), sample.toRows(trust)));
  }
}
