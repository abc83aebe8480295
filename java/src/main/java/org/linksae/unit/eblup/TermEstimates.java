package org.linksae.unit.eblup;

import org.linksae.unit.mixed.MixedDesign;
import org.linksae.unit.mixed.Variances;

/**
 * The estimates that random slopes and unequal variances add to a fit.
 *
 * @param effectCovariance of the random intercept and slopes, flattened row by row
 * @param effects for the intercept and each slope, its predicted effect in each area
 * @param power d, where a unit's variance is s2e k^d; its standard error is 0 if it was given
 */
public record TermEstimates(
    double[] effectCovariance, double[][] effects, double power, double powerError) {

  /** Converts the effects, given by area, from the design's basis. */
  static TermEstimates of(
      MixedDesign design, Variances variances, double[][] byArea, int areas, double powerError) {
    double[][] effects = new double[design.z().length][Math.max(areas, byArea.length)];
    for (int area = 0; area < byArea.length; area++) {
      double[] original = design.zBasis().originalCoefficients(byArea[area]);
      for (int k = 0; k < effects.length; k++) {
        effects[k][area] = original[k];
      }
    }
    return new TermEstimates(
        design.zBasis().originalCovariance(variances.effects()),
        effects,
        variances.power(),
        powerError);
  }

  /** Returns x'b + z'u, by the caller's rows. */
  static double[] fitted(MixedDesign design, double[] coefficients, double[][] byArea) {
    double[] fitted = design.sample().covariates().predict(coefficients);
    for (int area = 0; area < byArea.length; area++) {
      design.addEffects(area, 1, byArea[area], fitted);
    }
    return design.sample().toRows(fitted);
  }
}
