package org.linksae.area.direct;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.numeric.Basis;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/** Stable sampling variances for direct estimates from small samples. */
public final class VarianceSmoothing {
  private VarianceSmoothing() {}

  /**
   * A generalised variance function: the regression of the log variance, over the areas where it is
   * positive. It is scaled so that the given variances over the smoothed ones average 1 there,
   * which removes the bias of the logarithm.
   */
  public static double[] generalised(double[] variances, Covariates covariates) {
    double[] logs = Arrays.stream(variances).map(Math::log).toArray();
    double[] fitted = regress(logs, covariates, "a positive variance");
    double correction =
        IntStream.range(0, logs.length)
            .filter(area -> Double.isFinite(logs[area]))
            .mapToDouble(area -> Math.exp(logs[area] - fitted[area]))
            .average()
            .orElseThrow();
    return Arrays.stream(fitted).map(value -> correction * Math.exp(value)).toArray();
  }

  /**
   * After Liu (2009): p (1 - p) over the effective sample size, where p is predicted by the
   * regression of the logit of the direct estimates of the large areas.
   *
   * @param largeProportions the direct estimates, with NaN for an area that is not large
   */
  public static double[] ofProportions(
      double[] largeProportions, double[] effectiveSizes, Covariates covariates) {
    double[] logits = Arrays.stream(largeProportions).map(p -> Math.log(p / (1 - p))).toArray();
    double[] fitted =
        regress(
            logits,
            covariates,
            "a sample of at least `large` and a proportion strictly between 0 and 1");
    return IntStream.range(0, fitted.length)
        .mapToDouble(area -> 1 / ((2 + 2 * Math.cosh(fitted[area])) * effectiveSizes[area]))
        .toArray();
  }

  /**
   * Returns each area's design effect: that of its group's large areas, sum((n - 1) v) over sum(p
   * (1 - p)). Proportions of 0 and 1 tell nothing of it. It is NaN for a group without others.
   */
  public static double[] designEffects(
      double[] largeProportions, double[] variances, double[] sampleSizes, int[] groups) {
    double[] observed = new double[Arrays.stream(groups).max().orElse(-1) + 1];
    double[] simple = new double[observed.length];
    for (int area = 0; area < groups.length; area++) {
      double proportion = largeProportions[area];
      if (proportion > 0 && proportion < 1 && !Double.isNaN(variances[area])) {
        observed[groups[area]] += (sampleSizes[area] - 1) * variances[area];
        simple[groups[area]] += proportion * (1 - proportion);
      }
    }
    return Arrays.stream(groups).mapToDouble(group -> observed[group] / simple[group]).toArray();
  }

  /** Returns every area's least squares prediction, from the areas with a finite response. */
  private static double[] regress(double[] response, Covariates covariates, String condition) {
    LinksaeException.require(
        response.length == covariates.rows(), "The values and the covariates differ in length.");
    covariates.requireFinite("areas");
    int[] used =
        IntStream.range(0, response.length)
            .filter(area -> Double.isFinite(response[area]))
            .toArray();
    LinksaeException.require(
        used.length > covariates.width(),
        "Smoothing needs more areas with "
            + condition
            + " than its "
            + covariates.width()
            + " coefficients, and there are "
            + used.length
            + ".");
    double[][] columns = NewVectors.pick(covariates.columns(), used);
    Basis basis = Basis.orthonormalise(columns);
    double[] centred =
        Arrays.stream(used)
            .mapToDouble(area -> response[area] - covariates.offset()[area])
            .toArray();
    double[] coefficients =
        Arrays.stream(columns)
            .mapToDouble(column -> Vectors.dot(column, centred) / used.length)
            .toArray();
    return covariates.in(basis).predict(coefficients);
  }
}
