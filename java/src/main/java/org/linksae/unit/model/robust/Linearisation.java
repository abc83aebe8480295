package org.linksae.unit.model.robust;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;
import org.linksae.data.Covariates;
import org.linksae.data.JointError;
import org.linksae.data.Sample;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.ManyCovariates;
import org.linksae.unit.model.PopulationMeans;

/**
 * The MSE of a robust predictor from its first-order expansion, in the manner of Chambers et al.
 * (2014). The error of an area's estimate is F ((g - 1) u + sum a_j e_j) + L'(b - beta), less the
 * predicted units' own errors. F is the predicted share of the area, and g = sum a_j.
 */
public final class Linearisation {
  private final RobustFit fit;
  private final PopulationMeans population;
  private final Covariates predicted;
  private final Sample sample;
  private final ResidualVariances model;
  private final Influence scores;
  private final Influence effect;
  private final double dispersion;
  private final Covariates effectCovariates;
  private final double[] gainSlopes;
  private final CoefficientError coefficients;
  private final @Nullable RateTerms rates;

  /** By unit, under exchangeable errors. */
  private final double[] linkageVariances;

  public Linearisation(RobustFit fit, PopulationMeans population) {
    this.fit = fit;
    this.population = population;
    predicted = population.predicted(fit);
    model = fit.moments();
    sample = fit.design().sample();
    Expansion expansion = fit.expansion(population.data());
    LocalCorrection local = fit.local();
    gainSlopes = expansion.gainSlopes().clone();
    if (local == null) {
      effect = expansion.effect();
    } else {
      effect = local.addTo(expansion.effect(), sample, fit.links());
      double[] remainder = local.remainder(sample, fit.links());
      Arrays.setAll(gainSlopes, area -> gainSlopes[area] * remainder[area]);
    }
    boolean fromExpected = local == null && expansion.effectFromExpected();
    effectCovariates = fromExpected ? fit.design().expected() : sample.covariates();
    scores = expansion.scores();
    dispersion = model.inflation() * effect.dispersion(sample);
    coefficients = new CoefficientError(sample, fit.design().expected(), expansion, model);
    ExchangeableDesign design = fit.design().linkage();
    Optional<RateError> error =
        design != null && design.audited()
            ? Optional.of(
                new AuditError(population.data(), fit.coefficients(), design, fromExpected))
            : fit.rateError();
    rates = error.map(rate -> new RateTerms(sample, rate, scores, coefficients)).orElse(null);
    linkageVariances = design == null ? new double[0] : design.variances(fit.coefficients());
  }

  public DMatrixRMaj coefficientCovariance() {
    return rates == null
        ? coefficients.covariance
        : CommonOps_DDRM.add(coefficients.covariance, rates.addedCovariance, null);
  }

  /**
   * Returns the joint error over the distribution of the area effects. The areas share the
   * coefficients and the bias that outliers leave. Given the effects, their errors are taken to
   * have the same correlations.
   */
  public JointError error(boolean conditional) {
    double sampledBias = sampledBias();
    double unsampledBias = squaredBias(fit.marginalResiduals());
    double[] mse = mse(sampledBias, unsampledBias);
    double[] none = new double[mse.length];
    double[] biases = new double[mse.length];
    Arrays.setAll(
        biases,
        area ->
            population.predictedShare(fit, area)
                * Math.sqrt(sample.count(area) > 0 ? sampledBias : unsampledBias));
    JointError shared =
        JointError.linear(none, this::loading, this::crossed, coefficientCovariance())
            .plus(JointError.of(none, biases));
    double[] variances = shared.variances();
    return shared
        .plus(JointError.of(byArea(area -> mse[area] - variances[area])))
        .scaledTo(conditional ? conditionalMse() : mse);
  }

  /** Returns the covariance of the coefficients with an area's own error. */
  private double[] crossed(int area) {
    double[] crossed = new double[coefficients.inverse.numRows];
    if (sample.count(area) > 0) {
      double[] scores = coefficients.contrastTotal(area, effect.share());
      Vectors.scale(coefficients.dispersion, scores);
      Vectors.addScaled(
          (gain(area) - 1) * model.areaVariance(), coefficients.effectLoading(area), scores);
      Matrices.multiply(coefficients.inverse, scores, crossed);
      Vectors.scale(population.predictedShare(fit, area), crossed);
    }
    return crossed;
  }

  private double[] mse(double sampledBias, double unsampledBias) {
    return byArea(
        area -> {
          double share = population.predictedShare(fit, area);
          double[] loading = loading(area);
          double missed = gain(area) - 1;
          double variance =
              share * share * model.areaVariance() * missed * missed
                  + noiseVariance(area, loading, coefficients.covariance);
          double second = unsampledBias;
          if (sample.count(area) > 0) {
            double common =
                Matrices.form(loading, coefficients.inverse, coefficients.effectLoading(area));
            variance += 2 * share * missed * model.areaVariance() * common;
            second = sampledBias + 2 * gainVariance(area);
          }
          return Math.max(0, variance)
              + share * share * second
              + slopeNoise(area)
              + otherTerms(area, loading);
        });
  }

  /** Returns the squared bias that the predictions for all sampled areas share. */
  public double sampledBias() {
    double[] corrected = fit.residuals();
    for (int area = 0; area < sample.areaCount(); area++) {
      double shift = fit.localShift(area);
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        corrected[unit] -= shift;
      }
    }
    return squaredBias(corrected);
  }

  /**
   * With many covariates, the slopes of an area's own line differ from the central ones by noise,
   * which the gap between the predicted and the sampled covariates turns into error.
   */
  private double slopeNoise(int area) {
    double allowance = ManyCovariates.allowance(sample);
    if (allowance == 0 || sample.count(area) == 0) {
      return 0;
    }
    double[] tilt = NewVectors.difference(fit.coefficients(area), fit.coefficients());
    double share = population.predictedShare(fit, area) / sample.count(area);
    double[] totals = sample.totals(area);
    double error = 0;
    for (int k = 0; k < tilt.length; k++) {
      error += tilt[k] * (predicted.columns()[k][area] - share * totals[k]);
    }
    return allowance * error * error;
  }

  /**
   * Returns the MSE given the area effects: (38) of Salvati et al. (2021). Its bias term takes each
   * area's effect to be the area's mean residual, unshrunk.
   */
  private double[] conditionalMse() {
    Optional<IntToDoubleFunction> offered = fit.conditionalMse(population);
    if (offered.isPresent()) {
      return byArea(area -> offered.get().applyAsDouble(area) + otherTerms(area, loading(area)));
    }
    double[] residuals = fit.design().residuals(fit.coefficients());
    double[] effects = new double[sample.areaCount()];
    double[] pull = new double[coefficients.inverse.numRows];
    for (int area = 0; area < effects.length; area++) {
      if (sample.count(area) > 0) {
        effects[area] = sample.sum(area, residuals) / sample.count(area);
        Vectors.addScaled(effects[area], coefficients.effectLoading(area), pull);
      }
    }
    return byArea(
        area -> {
          double share = population.predictedShare(fit, area);
          double[] loading = loading(area);
          boolean sampled = sample.count(area) > 0;
          double bias =
              Matrices.form(loading, coefficients.inverse, pull)
                  + (sampled ? share * (gain(area) - 1) * effects[area] : 0);
          return Math.max(0, noiseVariance(area, loading, coefficients.conditional))
              + (sampled && fit.local() != null ? 0 : bias * bias)
              + share * share * (sampled ? gainVariance(area) : model.areaVariance())
              + otherTerms(area, loading);
        });
  }

  /** Returns the sampling variance of an area's MSE, from the area variance and the scatter. */
  public double mseVariance(int area, double mse) {
    double missed = Math.pow(population.predictedShare(fit, area) * (gain(area) - 1), 2);
    double fromUnits = Math.max(0, mse - missed * model.areaVariance());
    return missed * missed * model.areaVarianceVariance()
        + 2 * fromUnits * fromUnits / model.unitDegrees();
  }

  /** Returns the terms for an area that hold however its effect and coefficients are treated. */
  private double otherTerms(int area, double[] loading) {
    double share = population.predictedShare(fit, area);
    double size = population.data().size(area);
    // Where all units are predicted, the sampled ones' errors are in the estimate and the truth.
    double own = fit.links().withinAreas() ? share : 1 - 2 * Math.min(1, gain(area));
    double sum = own * model.unitVariance() / size;
    ExchangeableDesign design = fit.design().linkage();
    if (design != null) {
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        // A bounded effect picks up no more of a linkage error than its own variance allows.
        double variance = design.finiteCorrection(unit) * linkageVariances[unit];
        double common = Math.min(variance, dispersion / effect.precision()[unit]);
        sum += (variance / size + 2 * share * effect.share()[unit] * common) / size;
      }
    }
    return sum + (rates == null ? 0 : rates.variance(area, loading, effect, share));
  }

  /**
   * Evaluates a term for each area that is not fully observed. Its covariances can take it below
   * the variance of the unsampled units' own errors, which no predictor escapes.
   */
  private double[] byArea(IntToDoubleFunction term) {
    double[] values = new double[population.data().areaCount()];
    for (int area = 0; area < values.length; area++) {
      if (population.predictedShare(fit, area) > 0) {
        double size = population.data().size(area);
        double unsampled = Math.max(1, size - sample.count(area));
        values[area] =
            Math.max(unsampled * model.unitVariance() / (size * size), term.applyAsDouble(area));
      }
    }
    return values;
  }

  private double gain(int area) {
    return effect.gain(sample.start(area), sample.end(area));
  }

  private double[] loading(int area) {
    double[] loading = sample.totals(area, effect.share(), effectCovariates);
    Arrays.setAll(
        loading,
        k -> predicted.columns()[k][area] - population.predictedShare(fit, area) * loading[k]);
    return loading;
  }

  /** The variance from the area's unit errors and the coefficients, and their covariance. */
  private double noiseVariance(int area, double[] loading, DMatrixRMaj covariance) {
    double share = population.predictedShare(fit, area);
    double[] common = coefficients.contrastTotal(area, effect.share());
    return share * share * dispersion * effect.spread(sample.start(area), sample.end(area))
        + Matrices.form(loading, covariance, loading)
        + 2
            * share
            * coefficients.dispersion
            * Matrices.form(loading, coefficients.inverse, common);
  }

  /**
   * What the estimated area variance adds through the gain: g3 of Prasad and Rao (1990). A large
   * area's gain is steep near a variance of zero, but between 0 and 1 it varies by 1/4 at most.
   */
  private double gainVariance(int area) {
    if (gainSlopes[area] == 0) {
      return 0;
    }
    double noise = coefficients.dispersion / scores.gain(sample.start(area), sample.end(area));
    return Math.min(0.25, gainSlopes[area] * gainSlopes[area] * model.areaVarianceVariance())
        * (model.areaVariance() + noise);
  }

  /**
   * The squared mean residual less its sampling variance. Outliers on one side leave it positive:
   * it is the bias that the robust predictors of all areas share. Wrong links leave the mean alone,
   * so every unit counts. Links that cross areas make it noisy, so it must then be significant.
   */
  private double squaredBias(double[] residuals) {
    double mean = Vectors.mean(residuals);
    double bias = mean - fit.overallShift();
    double variance = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      double total = sample.sum(area, residuals);
      variance += Math.pow((total - mean * sample.count(area)) / sample.size(), 2);
    }
    return Math.max(0, bias * bias - (fit.links().withinAreas() ? 1 : 4) * variance);
  }
}
