package org.linksae.unit.model.outcome;

import org.linksae.resampling.RandomStream;

/**
 * A count with the mean m and the variance m + a m^2. Then log f = A(y) + y eta - B(y, m) - log y!,
 * with A(y) the sum of log(1 + a k) over k below y, and B = (y + 1 / a) log(1 + a m). The parameter
 * is the root of a, which makes the Poisson limit an ordinary stationary point.
 */
final class NegativeBinomialDensity extends CountDensity {
  /** Beyond this count the sum A goes on as an integral. */
  private static final int TABLE = 4096;

  /** Below this x, the derivatives of log(1 + x) / x come from its series. */
  private static final double SMALL = 0.01;

  private final double root;
  private final double dispersion;

  /** A and its two derivatives by a, for each count. */
  private final double[][] sums;

  NegativeBinomialDensity(double root, double largest) {
    this.root = root;
    dispersion = root * root;
    sums = new double[3][(int) Math.min(TABLE, largest) + 1];
    for (int k = 0; k + 1 < sums[0].length; k++) {
      double slope = k / (1 + dispersion * k);
      sums[0][k + 1] = sums[0][k] + Math.log1p(dispersion * k);
      sums[1][k + 1] = sums[1][k] + slope;
      sums[2][k + 1] = sums[2][k] - slope * slope;
    }
  }

  /** Returns the derivative of A(y) of this order. */
  private double sum(double y, int order) {
    if (y <= TABLE) {
      return sums[order][(int) y];
    }
    double integral = part(y - 0.5, y - 0.5, order) - part(TABLE - 0.5, TABLE - 0.5, order);
    return sums[order][TABLE] + integral - (order == 0 ? y - TABLE : 0);
  }

  private double part(double y, double mean, int order) {
    return part(y, mean, logRatio(dispersion * mean), order);
  }

  /** Returns the derivative of B of this order, given the {@link #logRatio} of a m. */
  private double part(double y, double mean, double ratio, int order) {
    double x = dispersion * mean;
    if (order == 0) {
      return (y * x + mean) * ratio;
    }
    double inverse = 1 / (1 + x);
    double first =
        x < SMALL
            ? -0.5 + x * (2.0 / 3 + x * (-0.75 + x * (0.8 + x * (-5.0 / 6 + x * 6 / 7))))
            : (inverse - ratio) / x;
    if (order == 1) {
      return mean * (y * inverse + mean * first);
    }
    double second =
        x < SMALL
            ? 2.0 / 3 + x * (-1.5 + x * (2.4 + x * (-10.0 / 3 + x * 30 / 7)))
            : -(inverse * inverse + 2 * first) / x;
    return mean * mean * (mean * second - y * inverse * inverse);
  }

  /** Returns log(1 + x) / x. Dividing by the rounded x makes up for rounding 1 + x. */
  private static double logRatio(double x) {
    double sum = 1 + x;
    return sum == 1 ? 1 : Math.log(sum) / (sum - 1);
  }

  @Override
  public double variance(double mean) {
    return mean * (1 + dispersion * mean);
  }

  @Override
  double logDensity(double y, double eta, double exp) {
    return y * eta - part(y, exp, 0);
  }

  @Override
  double constant(double y) {
    return sum(y, 0);
  }

  @Override
  void differentiate(double y, double eta, double exp, double[] out) {
    double inverse = 1 / (1 + dispersion * exp);
    double ratio = logRatio(dispersion * exp);
    double byDispersion = sum(y, 1) - part(y, exp, ratio, 1);
    out[SCORE] = (y - exp) * inverse;
    out[BEND] = -exp * (1 + dispersion * y) * inverse * inverse;
    out[ROOT_SCORE] = 2 * root * byDispersion;
    out[CROSS] = -2 * root * out[SCORE] * exp * inverse;
    out[ROOT_BEND] = 2 * byDispersion + 4 * dispersion * (sum(y, 2) - part(y, exp, ratio, 2));
  }

  @Override
  double precision(double cases, double trials) {
    return padded(Math.min(cases, trials / dispersion));
  }

  @Override
  double draw(double mean, double trials, RandomStream random) {
    double degrees = 2 / dispersion;
    return random.nextPoisson(
        degrees < 1e9 ? mean * random.nextChiSquared(degrees) / degrees : mean);
  }
}
