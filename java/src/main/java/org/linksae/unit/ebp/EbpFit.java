package org.linksae.unit.ebp;

import org.linksae.data.FitStatus;
import org.linksae.data.Sample;
import org.linksae.unit.eblup.EblupFit;

/**
 * The result of {@link Ebp#fit}.
 *
 * @param model the fit to the transformed response; only {@link Ebp#estimate} gives it estimates
 * @param transformed that response, by row of the sample
 * @param logLikelihood that of the response as it was given
 * @param refits for {@link Ebp#predict}: the parameters of the fit, which are also those for {@link
 *     Sample#withFittedParameters}, then those of each bootstrap replicate, which are NaN if it
 *     failed; empty for a blend
 */
public record EbpFit(
    EblupFit model,
    Transformation transformation,
    double[] transformed,
    double logLikelihood,
    FitStatus status,
    double[][] refits) {}
