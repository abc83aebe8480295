package org.linksae.register.rates;

import org.linksae.LinksaeException;

/**
 * Which rates to estimate.
 *
 * @param window the neighbours on each side, within a series, that share in a cohort's variance; or
 *     {@link #COMMON} for one variance in all cohorts
 */
public record Smoothing(Method method, int window) {
  public static final int COMMON = -1;

  /** The estimator of a rate. */
  public enum Method {
    /** The best linear predictor under the relative risk model. */
    MODEL,
    /** The cell's count over its exposure. */
    DIRECT,
    /** The cohort's rate in all areas together. */
    SYNTHETIC
  }

  /** A window of 0 gives each cohort a variance of its own. */
  public static Smoothing of(Method method, int window) {
    LinksaeException.require(window >= COMMON, "The window must not be negative.");
    return new Smoothing(method, window);
  }
}
