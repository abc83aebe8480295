package org.linksae.unit.model.outcome;

import org.linksae.resampling.RandomStream;

/** A Poisson count with the mean exp(eta). */
class CountDensity extends OutcomeDensity {
  @Override
  public final double mean(double eta, double exp) {
    return exp;
  }

  @Override
  public final double slope(double eta, double mean) {
    return mean;
  }

  @Override
  public double variance(double mean) {
    return mean;
  }

  @Override
  final double link(double mean) {
    return Math.log(mean);
  }

  @Override
  final double scale() {
    return 1;
  }

  @Override
  double logDensity(double y, double eta, double exp) {
    return y * eta - exp;
  }

  @Override
  final double top(double y) {
    return y == 0 ? 0 : logDensity(y, Math.log(y), y);
  }

  @Override
  final double relative(double y, double eta, double exp, double top) {
    double log = logDensity(y, eta, exp) - top;
    return log < -700 ? 0 : Math.exp(Math.min(0, log));
  }

  @Override
  void differentiate(double y, double eta, double exp, double[] out) {
    out[SCORE] = y - exp;
    out[BEND] = -exp;
  }

  @Override
  double precision(double cases, double trials) {
    return padded(cases);
  }

  @Override
  double draw(double mean, double trials, RandomStream random) {
    return random.nextPoisson(mean);
  }
}
