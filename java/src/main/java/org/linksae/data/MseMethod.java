package org.linksae.data;

/** How to estimate mean squared errors. An estimator refuses a method that it does not have. */
public enum MseMethod {
  /** The cheapest method that is calibrated for the estimator. */
  AUTO,
  ANALYTIC,
  /** The linearisation given the area effects, of the outlier-robust estimators. */
  CONDITIONAL,
  /** The parametric bootstrap. */
  BOOTSTRAP,
  /** The bounded block bootstrap of the outlier-robust estimators. */
  BLOCK_BOOTSTRAP,
  JACKKNIFE,
  NONE,
  /** The bootstrap of the empirical best predictor that takes its unit errors from residuals. */
  WILD
}
