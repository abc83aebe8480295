package org.linksae.unit.mixture;

import java.util.Arrays;

/**
 * The parameters of the mixture. As a vector they are the coefficients, the area scale s_u, the log
 * of the unit scale s_e, and alpha. The likelihood is even in s_u, which makes a zero area variance
 * an ordinary stationary point.
 */
public record MixtureParameters(
    double[] coefficients, double areaScale, double unitScale, double[] alpha) {

  int size() {
    return coefficients.length + 2 + alpha.length;
  }

  MixtureParameters plus(double[] step) {
    int width = coefficients.length;
    double[] movedCoefficients = new double[width];
    Arrays.setAll(movedCoefficients, k -> coefficients[k] + step[k]);
    double[] movedAlpha = new double[alpha.length];
    Arrays.setAll(movedAlpha, k -> alpha[k] + step[width + 2 + k]);
    return new MixtureParameters(
        movedCoefficients,
        Math.abs(areaScale + step[width]),
        unitScale * Math.exp(step[width + 1]),
        movedAlpha);
  }

  MixtureParameters withAreaScale(double scale) {
    return new MixtureParameters(coefficients, scale, unitScale, alpha);
  }
}
