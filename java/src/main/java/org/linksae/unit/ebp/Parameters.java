package org.linksae.unit.ebp;

import java.util.Arrays;
import java.util.stream.DoubleStream;

/**
 * All that a prediction needs of a fit.
 *
 * @param coefficients in the sample's basis
 * @param variancePower d, where a unit's variance is s2e k^d
 * @param alpha the parameters of a mixture's rates
 */
record Parameters(
    Transformation transformation,
    double areaVariance,
    double unitVariance,
    double variancePower,
    double[] coefficients,
    double[] alpha) {
  private static final int SCALARS = 6;

  double[] packed() {
    DoubleStream scalars =
        DoubleStream.of(
            transformation.shift(),
            transformation.power(),
            transformation.scale(),
            areaVariance,
            unitVariance,
            variancePower);
    return DoubleStream.concat(
            scalars, DoubleStream.concat(Arrays.stream(coefficients), Arrays.stream(alpha)))
        .toArray();
  }

  static Parameters unpack(double[] packed, Transformation.Family family, int width) {
    return new Parameters(
        new Transformation(family, packed[0], packed[1], packed[2]),
        packed[3],
        packed[4],
        packed[5],
        Arrays.copyOfRange(packed, SCALARS, SCALARS + width),
        Arrays.copyOfRange(packed, SCALARS + width, packed.length));
  }

  /** Returns the variance of a unit's error, given its centred log k. */
  double errorVariance(double logMultiplier) {
    return logMultiplier == 0
        ? unitVariance
        : unitVariance * Math.exp(variancePower * logMultiplier);
  }
}
