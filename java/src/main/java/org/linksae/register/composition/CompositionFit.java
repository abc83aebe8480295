package org.linksae.register.composition;

import java.util.Optional;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.register.UnsmoothedEstimates;

/**
 * An estimated table, in the layout of the proxy.
 *
 * @param totals the estimate's total in each area
 * @param direct the survey's shares times those totals, if there is a survey
 * @param coefficients of the generalised forms; a matrix goes row by row, a row for each true
 *     category
 * @param departure the variance of a true share about the model's share p, over p (1 - p); NaN
 *     without a survey that can tell
 */
public record CompositionFit(
    AreaEstimates estimates,
    double[] totals,
    Optional<UnsmoothedEstimates> direct,
    Optional<Coefficients> coefficients,
    double departure,
    FitStatus status) {}
