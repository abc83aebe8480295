package org.linksae.unit.mixture;

/** Posterior moments of one area, overwritten by each evaluation of the likelihood. */
final class AreaMoments {
  /** The mean and variance of the area effect u. */
  double effect;

  double effectVariance;

  /** The derivative of {@link #effect} by the parameters. */
  final double[] effectSlope;

  /** The expected number of right links. */
  double matches;

  /** With S the sum of the unit errors of the right links: E[S^2], and the covariance with u. */
  double errorSquare;

  double errorCovariance;

  AreaMoments(int parameterCount) {
    effectSlope = new double[parameterCount];
  }
}
