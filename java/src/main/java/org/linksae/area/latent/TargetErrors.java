package org.linksae.area.latent;

import org.linksae.data.AreaEstimates;
import org.linksae.numeric.Normal;

/**
 * The errors on the model's scale of the cells and then of the contrasts.
 *
 * @param mseVariance the variance of each MSE as an estimate
 */
record TargetErrors(double[] mse, double[] mseVariance, int failures) {
  static TargetErrors none(int count) {
    return new TargetErrors(AreaEstimates.noMse(count), new double[count], 0);
  }

  /** Returns how many root MSEs an interval reaches to each side. */
  double multiple(int target, double z) {
    double allowance = Normal.studentAllowance(z, mse[target], mseVariance[target]);
    return allowance == 0 ? z : z * Math.sqrt(1 + allowance / mse[target]);
  }
}
