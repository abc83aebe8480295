package org.linksae.register.progressive;

import java.util.Arrays;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.register.support.RatioModel;

/**
 * Model (4.2) of Zhang and Giusti (2016) at given chances p1 and p0. The corrected share z = (x -
 * p0) / (p1 - p0) is the area's underlying rate plus noise, whose variance depends on the
 * parameters; so the fit is repeated until they settle.
 */
final class RateCorrection {
  /** Keeps a rate off 0 and 1, where a unit's true status would be 0 / 0. */
  private static final double EDGE = 1e-12;

  final double[] corrected;
  final RatioModel model;
  final int iterations;
  final boolean converged;

  private final double[] observed;
  private final double[] sizes;
  private final double[] p1;
  private final double[] p0;

  RateCorrection(
      double[] observed, double[] sizes, double[] p1, double[] p0, double tolerance, int limit) {
    this.observed = observed;
    this.sizes = sizes;
    this.p1 = p1;
    this.p0 = p0;
    corrected = new double[sizes.length];
    Arrays.setAll(corrected, area -> (observed[area] - p0[area]) / (p1[area] - p0[area]));
    double[] ones = NewVectors.filled(sizes.length, 1);
    double mean = Vectors.dot(corrected, sizes) / Vectors.sum(sizes);
    double variance = 0;
    int iteration = 0;
    double change;
    RatioModel fitted;
    do {
      fitted = new RatioModel(corrected, ones, ones, noise(mean, variance), Double.NaN);
      change = Math.abs(fitted.slope() - mean) + Math.abs(fitted.variance() - variance);
      mean = fitted.slope();
      variance = fitted.variance();
      iteration++;
    } while (change > tolerance && iteration < limit);
    model = fitted;
    iterations = iteration;
    converged = change <= tolerance;
  }

  private double[] noise(double mean, double variance) {
    double[] noise = new double[sizes.length];
    Arrays.setAll(noise, area -> unitVariance(area, mean, variance) / sizes[area]);
    return noise;
  }

  /** Returns the mean of N Var(z | rate) over rates with this mean and variance. */
  double unitVariance(int area, double mean, double variance) {
    double gap = p1[area] - p0[area];
    double shown = p0[area] + gap * inside(mean);
    double total = shown * (1 - shown) / (gap * gap);
    return Math.max(total - variance, 0.01 * total);
  }

  /** Returns the part of that which misclassification causes. */
  double errorVariance(int area, double rate) {
    double gap = p1[area] - p0[area];
    return (rate * p1[area] * (1 - p1[area]) + (1 - rate) * p0[area] * (1 - p0[area]))
        / (gap * gap);
  }

  private static double inside(double rate) {
    return Math.min(1 - EDGE, Math.max(EDGE, rate));
  }

  double underlying(int area) {
    return inside(model.predict(area));
  }

  /** Scales the MSE from the average rate to the area's own, as a beta posterior would. */
  double underlyingMse(int area) {
    return model.mse(area)
        * unitVariance(area, underlying(area), 0)
        / unitVariance(area, model.slope(), model.weight(area) * model.variance());
  }

  /** Returns the expected share of true ones among the area's units. */
  double actual(int area) {
    return observed[area] * chanceOfOne(area, true)
        + (1 - observed[area]) * chanceOfOne(area, false);
  }

  double actualMse(int area) {
    return spread(area) / sizes[area] + Math.pow(actualSlope(area), 2) * underlyingMse(area);
  }

  /** Returns the variance of the MSE of the actual or the underlying rate. */
  double mseVariance(int area, boolean actual) {
    double scale = underlyingMse(area) / model.mse(area);
    return Math.pow(actual ? scale * Math.pow(actualSlope(area), 2) : scale, 2)
        * model.mseVariance(area);
  }

  /** Returns the loading on the error of the mean rate, scaled as the MSE is. */
  double meanLoading(int area, boolean actual) {
    return (actual ? actualSlope(area) : 1)
        * model.slopeLoading(area)
        * Math.sqrt(underlyingMse(area) / model.mse(area));
  }

  /** Returns the derivative of the actual rate in the underlying one. */
  private double actualSlope(int area) {
    return spread(area) / (underlying(area) * (1 - underlying(area)));
  }

  /** Returns the mean variance of a unit's true status, given what the register shows. */
  private double spread(int area) {
    double ifShown = chanceOfOne(area, true);
    double ifNot = chanceOfOne(area, false);
    return observed[area] * ifShown * (1 - ifShown) + (1 - observed[area]) * ifNot * (1 - ifNot);
  }

  /** Returns the chance that a unit is a true 1, given whether the register shows a 1. */
  private double chanceOfOne(int area, boolean shown) {
    double rate = underlying(area);
    double ones = rate * (shown ? p1[area] : 1 - p1[area]);
    return ones / (ones + (1 - rate) * (shown ? p0[area] : 1 - p0[area]));
  }
}
