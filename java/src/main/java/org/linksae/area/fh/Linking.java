package org.linksae.area.fh;

import org.linksae.data.Settings;
import org.linksae.resampling.Execution;

/**
 * The fitted distribution of the true values given the covariates: N(x'b, A + extra).
 *
 * @param extra by area, the variance that errors in the covariates add
 */
record Linking(Regression regression, double[] extra, boolean converged, int iterations) {
  /** A way to fit it, which the jackknife and the bootstrap repeat on other data. */
  interface Fitter {
    Linking fit(Observations data);
  }

  /** Returns the fitter for covariates without error. */
  static Fitter plain(
      int areaCount, VarianceMethod method, Settings settings, Execution execution) {
    double[] none = new double[areaCount];
    return data -> {
      AreaVariance.Solution solution = AreaVariance.estimate(data, method, settings, execution);
      return new Linking(
          solution.fit().regression(),
          none,
          solution.iterations() <= settings.maxIterations(),
          solution.iterations());
    };
  }

  double variance(int area) {
    return regression.areaVariance() + extra[area];
  }
}
