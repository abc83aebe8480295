package org.linksae.unit.outlier;

import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.FittedState;
import org.linksae.unit.UnitFit;

/**
 * The result of {@link OutlierMixture#fit}.
 *
 * @param unitVariance the variance of a regular unit's error
 * @param outlierVariance the variance of an outlier's error
 * @param outlierShare the probability of an outlier, before its response is seen
 * @param shift what the overall correction adds to the prediction for each unsampled unit
 * @param areaEffects by area, zero where there is no sample
 * @param fitted x'b plus the area effect, by row of the sample
 * @param outlierProbability by row of the sample
 */
public record OutlierFit(
    AreaEstimates estimates,
    Coefficients coefficients,
    double areaVariance,
    double unitVariance,
    double outlierVariance,
    double outlierShare,
    double shift,
    double[] areaEffects,
    double[] fitted,
    double[] outlierProbability,
    FitStatus status,
    double[] parameters,
    FittedState state)
    implements UnitFit {}
