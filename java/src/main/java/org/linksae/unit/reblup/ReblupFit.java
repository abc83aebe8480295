package org.linksae.unit.reblup;

import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.FittedState;
import org.linksae.unit.UnitFit;
import org.linksae.unit.robust.AreaDistributions;

/**
 * The result of {@link Reblup#fit}.
 *
 * @param areaEffects by area, zero where there is no sample
 * @param fitted x'b plus the area effect, by row of the sample
 */
public record ReblupFit(
    AreaEstimates estimates,
    AreaDistributions distributions,
    Coefficients coefficients,
    double areaVariance,
    double unitVariance,
    double[] areaEffects,
    double[] fitted,
    FitStatus status,
    double[] parameters,
    FittedState state)
    implements UnitFit {}
