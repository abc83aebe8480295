package org.linksae.unit.mquantile;

import java.util.Optional;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.FittedState;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.unit.UnitFit;
import org.linksae.unit.robust.AreaDistributions;

/**
 * The result of {@link MQuantile#fit}.
 *
 * @param coefficients those of the order 1/2
 * @param lines the coefficients at each order of the grid
 * @param scales the robust scale of the residuals at each order of the grid
 * @param areaOrders by area, 1/2 where there is no sample
 * @param unitOrders by row of the sample
 * @param fitted the area's line at the unit's covariates, by row of the sample
 * @param mismatch present under a mixture
 */
public record MQuantileFit(
    AreaEstimates estimates,
    AreaDistributions distributions,
    Coefficients coefficients,
    double[] grid,
    double[][] lines,
    double[] scales,
    double[] areaOrders,
    double[] unitOrders,
    double[] fitted,
    Optional<MismatchEstimates> mismatch,
    FitStatus status,
    double[] parameters,
    FittedState state)
    implements UnitFit {}
