package org.linksae.linkage;

import java.util.Optional;

/**
 * What a mixture fit says about the links.
 *
 * @param mismatch each row's probability of a wrong link before its response is seen; NaN for a
 *     record without a link
 * @param matchProbability each row's probability of a right link given the data
 * @param overall present for a blend whose rates were estimated. If that is unknown, so are they.
 * @param hiddenVariance for a blend, the variance of right links' errors that its unit variance
 *     leaves out, because it took their tail for wrong links
 */
public record MismatchEstimates(
    RateEstimates parameters,
    double[] mismatch,
    double[] matchProbability,
    Optional<OverallRate> overall,
    double hiddenVariance) {
  public MismatchEstimates(RateEstimates parameters, double[] mismatch, double[] matchProbability) {
    this(parameters, mismatch, matchProbability, Optional.empty(), 0);
  }
}
