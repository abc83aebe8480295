package org.linksae.unit.model.normal.intercept;

import java.util.Arrays;
import org.linksae.data.Covariates;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.PopulationMeans;

/**
 * The second-order MSE of a {@link InterceptFit}, after Prasad and Rao (1990) and Salvati et al.
 * (2021), (24): (1 - n/N)^2 (g1 + 2 g3) + g2 + (N - n) s2e / N^2, less the bias that ML gives g1,
 * plus what linkage errors add. Below, a = c d w are the weights of the area effect.
 */
final class PrasadRaoMse {
  private final InterceptFit predictor;
  private final InterceptEstimates fit;
  private final UnitData data;
  private final Covariates unsampled;

  PrasadRaoMse(InterceptFit predictor, PopulationMeans population) {
    this.predictor = predictor;
    fit = predictor.estimates.get();
    data = population.data();
    unsampled = population.predicted(predictor);
  }

  MeanError error() {
    ExchangeableDesign design = predictor.design().linkage();
    ExchangeableDesign.Moments moments =
        design == null ? null : design.at(predictor.coefficients());
    double[] own = new double[data.areaCount()];
    for (int area = 0; area < own.length; area++) {
      if (data.unsampledShare(area) == 0) {
        continue;
      }
      own[area] = varianceTerms(area);
      if (design != null && moments != null) {
        own[area] += linkageTerms(area, design, moments);
        own[area] += design.damped() ? dampingTerms(area, moments) : 0;
        own[area] +=
            design.audited()
                ? predictor.audit.get().orElseThrow().ownRates(data, area, loading(area))
                : 0;
      }
    }
    return new MeanError.Linear(own, this::loading, predictor.uncertainty().coefficients());
  }

  /** Returns the derivative of an area's estimate by the coefficients. */
  private double[] loading(int area) {
    double[] loading =
        data.sample().totals(area, predictor.dampedWeight, predictor.residualCovariates);
    double gain = data.unsampledShare(area) * predictor.gain(area);
    Arrays.setAll(loading, k -> unsampled.columns()[k][area] - gain * loading[k]);
    return loading;
  }

  private double varianceTerms(int area) {
    // s2 = sum w^2; l_k = sum d w^k; q_k = sum d^2 w^k.
    double s1 = 0;
    double s2 = 0;
    double l1 = 0;
    double l2 = 0;
    double q1 = 0;
    double q2 = 0;
    double q3 = 0;
    int end = data.sample().end(area);
    for (int unit = data.sample().start(area); unit < end; unit++) {
      double w = predictor.weight[unit];
      double dw = predictor.dampedWeight[unit];
      s1 += w;
      s2 += w * w;
      l1 += dw;
      l2 += dw * w;
      q1 += dw * dw / w;
      q2 += dw * dw;
      q3 += dw * dw * w;
    }
    double s2u = fit.areaVariance();
    double c = predictor.gain(area);
    double g1 = s2u * (1 - c * l1) * (1 - c * l1) + c * c * q1;
    // da/ds2u = byArea dw and da/ds2e = byUnit dw - c dw^2; the forms are those of V in dw, dw^2.
    double byArea = 1 / ((1 + s2u * s1) * (1 + s2u * s1));
    double byUnit = c * c * s2;
    double form11 = q1 + s2u * l1 * l1;
    double form12 = q2 + s2u * l1 * l2;
    double form22 = q3 + s2u * l2 * l2;
    VarianceUncertainty variance = fit.uncertainty();
    double g3 =
        variance.areaArea() * byArea * byArea * form11
            + 2 * variance.areaUnit() * byArea * (byUnit * form11 - c * form12)
            + variance.unitUnit()
                * (byUnit * byUnit * form11 - 2 * byUnit * c * form12 + c * c * form22);
    double g1Bias = variance.areaBias() * byArea + variance.unitBias() * byUnit;
    double share = data.unsampledShare(area);
    double ownErrors = (fit.unitVariance() - variance.unitBias()) * share / data.size(area);
    return share * share * (g1 + 2 * g3 - g1Bias) + ownErrors;
  }

  /**
   * The unsampled units' linkage errors sum to minus those of the sampled ones, which the area
   * effect has also picked up. This is their variance and that covariance.
   */
  private double linkageTerms(
      int area, ExchangeableDesign design, ExchangeableDesign.Moments moments) {
    double size = data.size(area);
    double gain = data.unsampledShare(area) * predictor.gain(area);
    double sum = 0;
    int end = data.sample().end(area);
    for (int unit = data.sample().start(area); unit < end; unit++) {
      double kept = design.finiteCorrection(unit) * moments.variance(unit, predictor.ownFit[unit]);
      sum += kept * (1 / size + 2 * gain * predictor.dampedWeight[unit]) / size;
    }
    return sum;
  }

  /** The damped effect is biased given the covariates, and correlated with the coefficients. */
  private double dampingTerms(int area, ExchangeableDesign.Moments moments) {
    int from = data.sample().start(area);
    int to = data.sample().end(area);
    double gain = data.unsampledShare(area) * predictor.gain(area);
    double bias = 0;
    for (int unit = from; unit < to; unit++) {
      double ownFit = predictor.ownFit[unit];
      bias += gain * predictor.dampedWeight[unit] * (moments.mean(unit, ownFit) - ownFit);
    }
    Covariates expected = predictor.design().expected();
    double[] weightGap =
        NewVectors.difference(
            data.sample().totals(area, predictor.dampedWeight, expected),
            data.sample().totals(area, predictor.weight, expected));
    return bias * bias + 2 * gain * Matrices.form(loading(area), fit.covariance(), weightGap);
  }
}
