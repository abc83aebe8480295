package org.linksae.area.fh;

import java.util.stream.IntStream;
import org.linksae.data.Settings;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * The sampling variances of proportions with Var(y | theta) = theta (1 - theta) / n. The best
 * linear predictor needs their expectation under the model, (mu (1 - mu) - A) / n, so they are
 * iterated with the fit.
 */
record ProportionVariances(ModelScale scale, FixedPoint.Outcome outcome) {
  /** A prediction is kept this share of the way from 0 or 1 to the pooled proportion. */
  private static final double MARGIN = 0.1;

  static ProportionVariances of(
      ModelScale scale, double[] effectiveSizes, Linking.Fitter fitter, Settings settings) {
    int[] areas = scale.used().areas();
    double[] sizes = NewVectors.pick(effectiveSizes, areas);
    double pooled =
        Vectors.dot(sizes, NewVectors.pick(scale.response(), areas)) / Vectors.sum(sizes);
    double[] logSpread = NewVectors.filled(areas.length, Math.log(pooled * (1 - pooled)));
    double[] floor = NewVectors.filled(areas.length, Double.NEGATIVE_INFINITY);
    FixedPoint.Outcome outcome =
        new FixedPoint(floor)
            .solve(
                (from, next) -> {
                  Regression fit =
                      fitter.fit(scale.used().withVariance(variances(from, sizes))).regression();
                  for (int row = 0; row < areas.length; row++) {
                    double mean = scale.covariates().predict(areas[row], fit.coefficients());
                    mean = Math.max(MARGIN * pooled, Math.min(1 - MARGIN * (1 - pooled), mean));
                    double spread = mean * (1 - mean);
                    next[row] = Math.log(Math.max(spread - fit.areaVariance(), spread / 2));
                  }
                  return true;
                },
                logSpread,
                settings.tolerance(),
                settings.maxIterations());
    return new ProportionVariances(scale.withVariance(variances(logSpread, sizes)), outcome);
  }

  private static double[] variances(double[] logSpread, double[] sizes) {
    return IntStream.range(0, sizes.length)
        .mapToDouble(row -> Math.exp(logSpread[row]) / sizes[row])
        .toArray();
  }
}
