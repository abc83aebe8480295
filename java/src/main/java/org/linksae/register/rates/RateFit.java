package org.linksae.register.rates;

import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.numeric.NewVectors;
import org.linksae.register.UnsmoothedEstimates;

/**
 * Rates or life expectancies, and the relative risk model behind them.
 *
 * @param pooledRates each cohort's rate in all areas together
 * @param areaVariance the variance of the factor that all cohorts of an area share
 * @param cellVariances for each cohort, the variance of a cell's own factor
 * @param areaEffects each area's predicted shared factor
 */
public record RateFit(
    AreaEstimates estimates,
    UnsmoothedEstimates direct,
    double[] pooledRates,
    double areaVariance,
    double[] cellVariances,
    double[] areaEffects,
    FitStatus status) {
  RateFit pick(int[] rows) {
    return new RateFit(
        estimates.pick(rows),
        new UnsmoothedEstimates(
            NewVectors.pick(direct.estimate(), rows), NewVectors.pick(direct.variance(), rows)),
        pooledRates,
        areaVariance,
        cellVariances,
        areaEffects,
        status);
  }
}
