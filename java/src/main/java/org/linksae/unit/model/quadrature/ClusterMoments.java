package org.linksae.unit.model.quadrature;

/**
 * The posterior moments of one cluster's effect v.
 *
 * @param slope of v on its area's effect u
 * @param variance of v about that line
 * @param withErrors the covariance, given u, of v with the S of {@link AreaMoments}
 * @param leftOut the mean of u given the area's other clusters alone
 * @param derivatives of the mean of v by the parameters
 */
record ClusterMoments(
    double effect,
    double slope,
    double variance,
    double withErrors,
    double leftOut,
    double[] derivatives) {}
