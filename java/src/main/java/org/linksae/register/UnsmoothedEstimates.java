package org.linksae.register;

import org.linksae.Internal;

/** Direct estimates, each from its own area's data alone, and their variances: NaN where none. */
public record UnsmoothedEstimates(double[] estimate, double[] variance) {
  @Internal
  public static UnsmoothedEstimates blank(int count) {
    return new UnsmoothedEstimates(new double[count], new double[count]);
  }

  /**
   * Sets a row to the share of events among trials, with its unbiased variance. At a share of 0 or
   * 1 that would be zero, which the trials do not show, so there is none.
   */
  @Internal
  public void setShare(int row, double events, double trials) {
    double share = events / trials;
    estimate[row] = share;
    variance[row] =
        trials > 1 && share > 0 && share < 1 ? share * (1 - share) / (trials - 1) : Double.NaN;
  }
}
