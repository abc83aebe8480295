package org.linksae.unit.robust;

import org.linksae.data.AreaEstimates;

/**
 * Estimates of each area's quantiles and distribution function. Arrays run through the areas for
 * the first probability or threshold, then for the second, and so on. Only a bootstrap gives them
 * an MSE.
 */
public record AreaDistributions(AreaEstimates quantiles, AreaEstimates shares) {}
