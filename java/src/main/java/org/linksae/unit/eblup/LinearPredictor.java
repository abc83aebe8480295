package org.linksae.unit.eblup;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.Vectors;
import org.linksae.unit.nested.NestedErrorFit;

/**
 * The EBLUP, *EBLUP or **EBLUP of Salvati et al. (2021), (16): the sampled responses plus the
 * predictions for the other units, over N. The area effect is c sum d_j w_j (y_j - x_j'b), with w =
 * 1 / (s2e + v) and c = s2u / (1 + s2u sum w). The standard form has d = 1 and X* for x; the damped
 * form (19) has d = lambda and the unit's own x.
 */
final class LinearPredictor {
  final UnitData data;
  final NestedErrorFit fit;
  final @Nullable ExchangeableDesign design;

  /** X*, which is X where all links are right. */
  final Covariates expected;

  /** The covariates whose residuals give the area effect. */
  final Covariates residualCovariates;

  final Covariates unsampled;
  final double[] ownFit;
  final double[] weight;

  /** d_j w_j. */
  final double[] dampedWeight;

  /** c, by area. */
  final double[] gain;

  final double[] areaEffects;

  LinearPredictor(UnitData data, NestedErrorFit fit, @Nullable ExchangeableDesign design) {
    this.data = data;
    this.fit = fit;
    this.design = design;
    Sample sample = data.sample();
    boolean damped = design != null && design.damped();
    expected = design == null ? sample.covariates() : design.expected();
    residualCovariates = damped ? sample.covariates() : expected;
    unsampled = data.unsampledPart(expected);
    ownFit = sample.covariates().predict(fit.coefficients());
    weight = new double[sample.size()];
    dampedWeight = damped ? new double[sample.size()] : weight;
    double[] residual = sample.response().clone();
    if (design == null) {
      Arrays.fill(weight, 1 / fit.unitVariance());
      Vectors.addScaled(-1, ownFit, residual);
    } else {
      ExchangeableDesign.Moments moments = design.at(fit.coefficients());
      for (int unit = 0; unit < weight.length; unit++) {
        weight[unit] = 1 / (fit.unitVariance() + moments.variance(unit, ownFit[unit]));
        dampedWeight[unit] = damped ? design.correct(unit) * weight[unit] : weight[unit];
        residual[unit] -= damped ? ownFit[unit] : moments.mean(unit, ownFit[unit]);
      }
    }
    gain = new double[Math.max(sample.areaCount(), data.areaCount())];
    areaEffects = new double[gain.length];
    for (int area = 0; area < gain.length; area++) {
      int from = sample.start(area);
      int to = sample.end(area);
      gain[area] = fit.areaVariance() / (1 + fit.areaVariance() * Vectors.sum(weight, from, to));
      areaEffects[area] = gain[area] * Vectors.dot(dampedWeight, residual, from, to);
    }
  }

  double[] estimates() {
    Sample sample = data.sample();
    double[] estimates = unsampled.predict(fit.coefficients());
    for (int area = 0; area < estimates.length; area++) {
      double total = Vectors.sum(sample.response(), sample.start(area), sample.end(area));
      estimates[area] += total / data.size(area) + data.unsampledShare(area) * areaEffects[area];
    }
    return estimates;
  }

  /** Writes the derivative of an area's estimate by the coefficients to {@code loading}. */
  void loading(int area, double[] loading) {
    int from = data.sample().start(area);
    int to = data.sample().end(area);
    for (int k = 0; k < loading.length; k++) {
      double sampled = Vectors.dot(dampedWeight, residualCovariates.columns()[k], from, to);
      loading[k] = unsampled.columns()[k][area] - data.unsampledShare(area) * gain[area] * sampled;
    }
  }
}
