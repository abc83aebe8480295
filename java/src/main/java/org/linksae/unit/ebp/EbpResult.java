package org.linksae.unit.ebp;

import org.linksae.data.AreaEstimates;
import org.linksae.data.Settings;
import org.linksae.linkage.AutoLinkage;
import org.linksae.unit.eblup.EblupFit;

/**
 * The result of {@link Ebp#estimate}.
 *
 * @param estimates by area and then by any group, and within each by indicator. An estimate is NaN
 *     if its expectation does not exist, and an MSE if the bootstrap saw no error.
 * @param fit the model, whose {@link EbpFit#model()} has the state for {@link Settings#withFitted}
 * @param threshold the poverty line
 * @param weights the total weight of each area and then of each group
 * @param direct the indicators of each area's sample alone
 * @param blendWeights under an {@link AutoLinkage}, for each indicator as in {@link
 *     EblupFit#blendWeights()}; else empty
 */
public record EbpResult(
    AreaEstimates estimates,
    EbpFit fit,
    double threshold,
    double[] weights,
    AreaEstimates direct,
    double[][] blendWeights) {}
