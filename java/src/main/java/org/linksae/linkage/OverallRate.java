package org.linksae.linkage;

/**
 * The share of all links that are wrong, with its interval. All three are NaN if the data cannot
 * tell.
 */
public record OverallRate(double estimate, double lower, double upper) {
  public static final OverallRate UNKNOWN = new OverallRate(Double.NaN, Double.NaN, Double.NaN);
}
