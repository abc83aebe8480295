package org.linksae.unit.model;

import org.linksae.data.Sample;

/**
 * With many covariates, a mixture fitted by plain ML fits some units exactly and discards the rest,
 * so that its variance collapses. Allowing for the fitted coefficients, as REML does, prevents it.
 */
public final class ManyCovariates {
  /** The allowance sets in between these numbers of covariates, after the first, for each unit. */
  private static final double FEW = 0.02;

  private static final double MANY = 0.05;

  private ManyCovariates() {}

  /** Returns how much of the allowance to make: from 0, for a paper's plain ML, to 1. */
  public static double allowance(Sample sample) {
    double load = (sample.covariates().width() - 2.0) / sample.size();
    return Math.max(0, Math.min(1, (load - FEW) / (MANY - FEW)));
  }

  /** Returns the degrees of freedom that the coefficients are taken to cost. */
  public static double lostDegrees(Sample sample) {
    return sample.covariates().width() * allowance(sample);
  }
}
