package org.linksae.area.fh;

import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;

/**
 * What any way of fitting gives. The arrays are by area and on the model's scale.
 *
 * @param estimates on the original scale, but with any joint error on the model's
 * @param scale the data, with the sampling variances that the fit settled on
 */
record Inference(
    AreaEstimates estimates,
    Regression regression,
    ModelScale scale,
    double[] fitted,
    double[] shrinkage,
    double[] shrinkageVariance,
    FitStatus status) {}
