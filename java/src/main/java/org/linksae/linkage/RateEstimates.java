package org.linksae.linkage;

/**
 * The estimated parameters of a mixture's mismatch rates: a rate for each block, or the logistic
 * coefficients, or none if the rates were known. A rate estimated at 0 or 1 has a standard error of
 * NaN, and a block whose links are all safe has a rate of 0.
 */
public record RateEstimates(double[] values, double[] standardErrors) {}
