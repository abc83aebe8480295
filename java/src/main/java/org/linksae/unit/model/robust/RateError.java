package org.linksae.unit.model.robust;

/**
 * The error of estimated mismatch rates, as a robust predictor feels it. A unit's rate depends on
 * the parameters through eta_j, the sum over its terms of value times parameter.
 */
public interface RateError {
  int parameterCount();

  /** Passes on each term of the unit. */
  void forTerms(int unit, Term term);

  /** Receives a parameter on which a unit's rate depends, and the derivative of eta by it. */
  interface Term {
    void accept(int parameter, double value);
  }

  /** Returns whether the estimates of different parameters are independent. */
  boolean independent();

  double covariance(int first, int second);

  /** Returns the derivative by eta of the unit's score, given the score and its slope. */
  double scoreSlope(int unit, double score, double slope);

  /**
   * Returns the derivative by eta of the unit's part in its area's estimate.
   *
   * @param share the derivative of the estimate by the unit's residual
   * @param noise the unit's part in the estimate
   * @param centred that part less its share of the whole
   */
  double estimateSlope(int area, int unit, double share, double noise, double centred);
}
