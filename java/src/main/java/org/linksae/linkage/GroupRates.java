package org.linksae.linkage;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.NewVectors;

/**
 * One estimated rate for each group of units, as h = sin^2(alpha). A rate of exactly 0 is then an
 * ordinary stationary point, which Newton's method reaches as fast as any other.
 */
final class GroupRates implements MismatchModel {
  private static final double BOUNDARY = 1e-9;

  private final int[] group;
  private final boolean[] safe;
  private final int[] doubtfulCounts;

  GroupRates(int[] group, boolean[] safe) {
    this.group = group;
    this.safe = safe;
    doubtfulCounts = new int[Arrays.stream(group).max().orElse(0) + 1];
    for (int unit = 0; unit < group.length; unit++) {
      doubtfulCounts[group[unit]] += safe[unit] ? 0 : 1;
    }
  }

  private static double rate(double angle) {
    double sine = Math.sin(angle);
    return Math.min(MOST_RATE, Math.max(LEAST_RATE, sine * sine));
  }

  private static double angle(double rate) {
    return Math.asin(Math.sqrt(Math.min(1, Math.max(0, rate))));
  }

  @Override
  public int parameterCount() {
    return doubtfulCounts.length;
  }

  @Override
  public double[] start(double rate) {
    double[] alpha = NewVectors.filled(parameterCount(), angle(rate));
    return alpha;
  }

  @Override
  public void rates(double[] alpha, double[] rates, int from, int to) {
    double[] byGroup = new double[alpha.length];
    Arrays.setAll(byGroup, k -> rate(alpha[k]));
    for (int unit = from; unit < to; unit++) {
      rates[unit] = safe[unit] ? 0 : byGroup[group[unit]];
    }
  }

  @Override
  public void update(double[] matchProbability, double[] alpha) {
    Arrays.fill(alpha, 0);
    for (int unit = 0; unit < group.length; unit++) {
      alpha[group[unit]] += safe[unit] ? 0 : 1 - matchProbability[unit];
    }
    Arrays.setAll(alpha, k -> angle(alpha[k] / Math.max(1, doubtfulCounts[k])));
  }

  @Override
  public void normalise(double[] alpha) {
    Arrays.setAll(alpha, k -> Math.abs(Math.IEEEremainder(alpha[k], Math.PI)));
  }

  @Override
  public void moveInside(double[] alpha) {
    Arrays.setAll(alpha, k -> angle(Math.min(0.95, Math.max(0.005, rate(alpha[k])))));
  }

  @Override
  public int termCount(int unit) {
    return safe[unit] ? 0 : 1;
  }

  @Override
  public int parameterOf(int unit, int term) {
    return group[unit];
  }

  @Override
  public double valueOf(int unit, int term) {
    return 1;
  }

  @Override
  public double slope(double rate) {
    return 2 * Math.sqrt(rate * (1 - rate));
  }

  @Override
  public double curvature(double rate) {
    return 2 * (1 - 2 * rate);
  }

  @Override
  public RateEstimates report(double[] alpha, DMatrixRMaj covariance) {
    double[] rates = new double[alpha.length];
    double[] errors = new double[alpha.length];
    for (int k = 0; k < alpha.length; k++) {
      double rate = doubtfulCounts[k] == 0 ? 0 : rate(alpha[k]);
      boolean inside = rate > BOUNDARY && rate < 1 - BOUNDARY;
      rates[k] = inside ? rate : Math.rint(rate);
      errors[k] = inside ? slope(rate) * Math.sqrt(covariance.get(k, k)) : Double.NaN;
    }
    return new RateEstimates(rates, errors);
  }
}
