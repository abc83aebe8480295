package org.linksae.area.fh;

import java.util.Arrays;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;
import org.linksae.data.Settings;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * The model under which a robust predictor's error is measured: an area's effect has variance A, or
 * with a small probability A + T. It is fitted by EM, with the residual likelihood for A. On data
 * without outliers that probability falls to nearly zero, which leaves the plain model.
 *
 * @param regular the coefficients and A
 * @param share the probability of an outlying effect
 * @param excess T
 * @param working data whose likelihood under the plain model has this model's score in A
 */
record OutlyingEffects(
    Regression regular, double share, double excess, Observations working, boolean converged) {
  /** T is at least this many times the median of A + D, or it could not be told from A. */
  private static final double LEAST_EXCESS = 8;

  /** A prior count of outliers, which keeps their share off zero, where EM would stay. */
  private static final double PRIOR_COUNT = 0.05;

  private static final double MOST_SHARE = 0.25;

  /** In standard errors, roughly. An MSE needs few digits, and EM is slow where data say little. */
  private static final double TOLERANCE = 1e-3;

  static OutlyingEffects fit(
      Observations data, Regression robust, Settings settings, Execution execution) {
    double typical = robust.areaVariance() + new Percentile().evaluate(data.variance(), 50);
    Search search = new Search(data, robust, typical, settings, execution);
    int width = data.width();
    double[] bounds =
        NewVectors.joined(
            NewVectors.filled(width, Double.NEGATIVE_INFINITY),
            0,
            PRIOR_COUNT / data.size(),
            Math.log(LEAST_EXCESS));
    // From a smaller T, a gross outlier would drag the regression away in the first step.
    double furthest =
        Vectors.maxAbs(data.residuals(robust.coefficients(), new double[data.size()]));
    double excess = Math.max(LEAST_EXCESS, furthest * furthest / typical);
    double[] point =
        NewVectors.joined(
            new double[width], robust.areaVariance() / typical, 0.1, Math.log(excess));
    FixedPoint.Outcome outcome =
        new FixedPoint(bounds)
            .solve(
                search::advance,
                point,
                TOLERANCE / Math.sqrt(data.size()),
                settings.maxIterations());
    return search.step(point, outcome.converged());
  }

  /** Returns the probability that an area's effect is outlying, given its direct estimate. */
  double probability(ModelScale scale, int area) {
    if (!scale.isUsed(area)) {
      return share;
    }
    return probability(
        scale.response()[area] - scale.covariates().predict(area, regular.coefficients()),
        regular.areaVariance() + scale.variance()[area],
        share,
        excess);
  }

  private static double probability(double residual, double variance, double share, double excess) {
    double wide = variance + excess;
    double ratio = Math.exp(-residual * residual / (2 * variance) * (excess / wide));
    return share / (share + (1 - share) * Math.sqrt(wide / variance) * ratio);
  }

  /**
   * The iteration. With s^2 the median of A + D, its point is the change of b from the robust fit
   * over s, then A / s^2, the share, and log(T / s^2).
   */
  private record Search(
      Observations data,
      Regression robust,
      double typical,
      Settings settings,
      Execution execution) {
    boolean advance(double[] point, double[] next) {
      OutlyingEffects fit = step(point, true);
      int width = data.width();
      for (int k = 0; k < width; k++) {
        next[k] = (fit.regular.coefficients()[k] - robust.coefficients()[k]) / Math.sqrt(typical);
      }
      next[width] = fit.regular.areaVariance() / typical;
      next[width + 1] = fit.share;
      next[width + 2] = Math.log(fit.excess / typical);
      return true;
    }

    /**
     * With w an area's precision in either part, its working precision is E(w), and its working
     * residual e sqrt(E(w^2)) / E(w).
     */
    OutlyingEffects step(double[] point, boolean converged) {
      int width = data.width();
      double[] coefficients = robust.coefficients().clone();
      Vectors.addScaled(Math.sqrt(typical), Arrays.copyOf(point, width), coefficients);
      double areaVariance = typical * point[width];
      double share = Math.min(MOST_SHARE, point[width + 1]);
      double excess = typical * Math.exp(point[width + 2]);
      double[] residuals = data.residuals(coefficients, new double[data.size()]);
      double[] response = new double[data.size()];
      double[] variances = new double[data.size()];
      double count = PRIOR_COUNT;
      double score = 0;
      double information = 0;
      for (int row = 0; row < residuals.length; row++) {
        double residual = residuals[row];
        double variance = areaVariance + data.variance()[row];
        double outlying = probability(residual, variance, share, excess);
        double ratio = variance / (variance + excess);
        double mean = 1 - outlying + outlying * ratio;
        double square = 1 - outlying + outlying * ratio * ratio;
        response[row] = data.response()[row] + residual * (Math.sqrt(square) / mean - 1);
        variances[row] = data.variance()[row] + variance * (1 / mean - 1);
        double weight = outlying * Math.pow(excess / (variance + excess), 2);
        count += outlying;
        score += weight * (residual * residual - variance);
        information += weight;
      }
      Observations working = data.withResponse(response).withVariance(variances);
      WeightedFit plain =
          new AreaVariance(working, settings, execution).estimate(VarianceMethod.REML).fit();
      return new OutlyingEffects(
          plain.regression(),
          Math.min(MOST_SHARE, count / data.size()),
          Math.max(LEAST_EXCESS * typical, score / information),
          working,
          converged);
    }
  }
}
