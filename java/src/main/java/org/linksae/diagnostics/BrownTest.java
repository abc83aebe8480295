package org.linksae.diagnostics;

import org.apache.commons.math3.special.Gamma;
import org.linksae.LinksaeException;

/**
 * The goodness-of-fit test of Brown, Chambers, Heady and Heasman (2001): the sum over areas of
 * (estimate - direct)^2 / (MSE + direct variance), against a chi-squared.
 *
 * @param degrees the number of areas whose term is finite. The others are left out, and with none
 *     the statistic and its p-value are NaN.
 */
public record BrownTest(double statistic, int degrees, double pValue) {
  /** Takes four values for each area, with NaN for those that it lacks. */
  public static BrownTest of(
      double[] estimate, double[] mse, double[] direct, double[] directVariance) {
    int count = estimate.length;
    LinksaeException.require(
        mse.length == count && direct.length == count && directVariance.length == count,
        "The estimates, the direct estimates and their errors differ in length.");
    double sum = 0;
    int degrees = 0;
    for (int area = 0; area < count; area++) {
      double gap = estimate[area] - direct[area];
      double term = gap * gap / (mse[area] + directVariance[area]);
      if (Double.isFinite(term)) {
        sum += term;
        degrees++;
      }
    }
    return degrees == 0
        ? new BrownTest(Double.NaN, 0, Double.NaN)
        : new BrownTest(sum, degrees, Gamma.regularizedGammaQ(degrees / 2.0, sum / 2));
  }
}
