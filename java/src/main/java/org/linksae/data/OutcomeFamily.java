package org.linksae.data;

/** The distribution of a discrete response, and the link from its mean to the linear predictor. */
public enum OutcomeFamily {
  /** Binomial, with the log odds. */
  LOGIT,
  /** Binomial, with the normal quantile. */
  PROBIT,
  /** Poisson, with the logarithm. */
  POISSON,
  /** With the logarithm, and the variance m + a m^2 at the mean m, where a is estimated. */
  NEGATIVE_BINOMIAL;

  public boolean isBinomial() {
    return this == LOGIT || this == PROBIT;
  }
}
