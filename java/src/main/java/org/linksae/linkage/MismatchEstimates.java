package org.linksae.linkage;

/**
 * What a mixture fit says about the links.
 *
 * @param mismatch each row's probability of a wrong link before its response is seen; NaN for a
 *     record without a link
 * @param matchProbability each row's probability of a right link given the data
 */
public record MismatchEstimates(
    RateEstimates parameters, double[] mismatch, double[] matchProbability) {}
