package org.linksae.linkage;

import org.ejml.data.DMatrixRMaj;
import org.linksae.Internal;

/**
 * The probability h of a wrong link for each unit, as a function of parameters alpha. For a unit
 * with estimated rate, h depends on alpha through eta = sum over its terms of value * alpha. An
 * estimated h is never exactly 0 or 1; a safe unit has h = 0 and no terms.
 */
@Internal
public interface MismatchModel {
  /** The bounds of an estimated rate. */
  double LEAST_RATE = 1e-60;

  double MOST_RATE = 1 - 1e-12;

  int parameterCount();

  /** Returns the parameters at which every estimated rate is near this one. */
  double[] start(double rate);

  /** Writes h for the units in {@code [from, to)} to the same places of {@code rates}. */
  void rates(double[] alpha, double[] rates, int from, int to);

  /** Overwrites alpha by an EM step, given each unit's probability of being rightly linked. */
  void update(double[] matchProbability, double[] alpha);

  /** Moves alpha to the equivalent point at which {@link #slope} has the right sign. */
  default void normalise(double[] alpha) {}

  /** Moves rates that are near 0 or 1 inward, where an optimiser can leave them. */
  default void moveInside(double[] alpha) {}

  int termCount(int unit);

  int parameterOf(int unit, int term);

  double valueOf(int unit, int term);

  /** Returns dh / d eta at the rate h. */
  double slope(double rate);

  /** Returns the second derivative of h by eta at the rate h. */
  double curvature(double rate);

  /** Says whether the {@link #report} holds rates, and not coefficients. */
  default boolean reportsRates() {
    return true;
  }

  /** Returns the estimates as the user should see them, given the covariance of alpha. */
  RateEstimates report(double[] alpha, DMatrixRMaj covariance);
}
