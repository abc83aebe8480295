package org.linksae.unit.target.census;

import org.linksae.unit.ebp.Indicator;

/** The mean and variance of a unit's term in each additive indicator. One for each thread. */
interface TermMoments {
  /**
   * Computes the moments of a unit with this mean and standard deviation on the model's scale, in
   * this band of any residual errors.
   */
  void moveTo(double centre, double spread, int band);

  double mean(Indicator indicator);

  double variance(Indicator indicator);
}
