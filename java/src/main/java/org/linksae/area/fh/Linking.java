package org.linksae.area.fh;

import org.linksae.data.Settings;
import org.linksae.numeric.VarianceSearch.Maximum;

/**
 * The fitted distribution of the true values given the covariates: N(x'b, A + extra).
 *
 * @param extra by area, the variance that errors in the covariates add
 */
record Linking(Regression regression, double[] extra, boolean converged, int iterations) {
  /** A way to fit it, which the jackknife and the bootstrap repeat on other data. */
  interface Fitter {
    Linking fit(Observations data);

    default Predictions predict(ModelScale scale, Linking linking) {
      return Predictions.of(scale, linking);
    }
  }

  /** Returns the fit for covariates without error. */
  static Linking of(Maximum<WeightedFit> solution, int areaCount, Settings settings) {
    return new Linking(
        solution.fit().regression(),
        new double[areaCount],
        solution.iterations() <= settings.maxIterations(),
        solution.iterations());
  }

  double variance(int area) {
    return regression.areaVariance() + extra[area];
  }
}
