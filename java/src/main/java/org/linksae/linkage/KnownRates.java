package org.linksae.linkage;

import org.ejml.data.DMatrixRMaj;

/** Mismatch rates that were given. There is nothing to estimate, so no unit has a term. */
final class KnownRates implements MismatchModel {
  private final double[] known;

  KnownRates(double[] byUnit, boolean[] safe) {
    known = byUnit;
    for (int unit = 0; unit < known.length; unit++) {
      known[unit] = safe[unit] || known[unit] < LEAST_RATE ? 0 : Math.min(known[unit], MOST_RATE);
    }
  }

  @Override
  public int parameterCount() {
    return 0;
  }

  @Override
  public double[] start(double rate) {
    return new double[0];
  }

  @Override
  public void rates(double[] alpha, double[] rates, int from, int to) {
    System.arraycopy(known, from, rates, from, to - from);
  }

  @Override
  public void update(double[] matchProbability, double[] alpha) {}

  @Override
  public int termCount(int unit) {
    return 0;
  }

  @Override
  public int parameterOf(int unit, int term) {
    throw new IndexOutOfBoundsException(term);
  }

  @Override
  public double valueOf(int unit, int term) {
    throw new IndexOutOfBoundsException(term);
  }

  @Override
  public double slope(double rate) {
    return 0;
  }

  @Override
  public double curvature(double rate) {
    return 0;
  }

  @Override
  public RateEstimates report(double[] alpha, DMatrixRMaj covariance) {
    return new RateEstimates(new double[0], new double[0]);
  }
}
