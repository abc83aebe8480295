package org.linksae.unit.ebp;

import org.linksae.data.AreaEstimates;

/**
 * The result of {@link Ebp#predict}. Estimates go by area, and within an area by indicator.
 *
 * @param areas the areas, in the order of the census
 * @param weights each area's total weight, which turns its additive indicators into totals
 * @param direct the indicators of the sample alone: NaN without sample, and with a variance only
 *     for additive indicators
 * @param errors for each replicate and estimate, its error given the area effects; NaN if it failed
 * @param unitNoise what the unsampled units' own errors add to each MSE
 * @param quantiles by area, the quantile of its intervals
 */
public record EbpPrediction(
    int[] areas,
    double[] weights,
    AreaEstimates estimates,
    AreaEstimates direct,
    double[][] errors,
    double[] unitNoise,
    double[] quantiles) {}
