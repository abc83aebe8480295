package org.linksae.unit.eblup;

/**
 * The estimates that random slopes and unequal variances add to a fit.
 *
 * @param effectCovariance of the random intercept and slopes, flattened row by row
 * @param effects for the intercept and each slope, its predicted effect in each area
 * @param power d, where a unit's variance is s2e k^d; its standard error is 0 if it was given
 */
public record TermEstimates(
    double[] effectCovariance, double[][] effects, double power, double powerError) {}
