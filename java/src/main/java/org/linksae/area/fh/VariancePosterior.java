package org.linksae.area.fh;

import java.util.ArrayList;
import java.util.List;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * The posterior of A on an even grid in log A, under a flat prior on the coefficients. Given A, an
 * area's value is normal about its BLUP with variance g1 + g2, and A has the residual likelihood.
 * The trapezoid rule converges geometrically, since the density is smooth and vanishes at both
 * ends.
 *
 * @param weights of the nodes; they sum to one
 */
record VariancePosterior(List<Regression> nodes, double[] weights) {
  /** Under a flat prior on A, to full precision. The mode is that of log A. */
  static VariancePosterior flat(Observations data, double mode, Execution execution) {
    double step = 0.5 / Math.sqrt(Math.max(4, Uncertainty.curvature(data, mode)));
    return explore(data, mode, step, true, execution);
  }

  /**
   * Under Jeffreys's prior sqrt(sum(w^2)), whose intervals are Student's where the sampling
   * variances are negligible. Precise enough for limits.
   *
   * @param error the standard error of the estimate of A
   */
  static VariancePosterior jeffreys(
      Observations data, double estimate, double error, Execution execution) {
    double centre = estimate + error / 2;
    return explore(data, centre, Math.min(0.6, 0.8 * error / centre), false, execution);
  }

  private static VariancePosterior explore(
      Observations data, double centre, double step, boolean flat, Execution execution) {
    // Nodes are left out where their log density is this far below the highest.
    double depth = flat ? 25 : 9;
    WeightedFit.Workspace work = new WeightedFit.Workspace(data);
    List<Regression> nodes = new ArrayList<>();
    List<Double> logDensities = new ArrayList<>();
    double peak = Double.NEGATIVE_INFINITY;
    for (int direction = -1; direction <= 1; direction += 2) {
      for (int k = Math.max(0, direction); ; k++) {
        execution.checkpoint();
        double shift = direction * k * step;
        WeightedFit fit = new WeightedFit(data, centre * Math.exp(shift), work);
        double logDensity =
            fit.logLikelihood(true) + shift + (flat ? 0 : Math.log(fit.squaredWeightSum()) / 2);
        // A flat prior's upper tail is followed until it no longer matters to the mean of A.
        if (!(logDensity + (flat ? Math.max(0, shift) : 0) > peak - depth)) {
          break;
        }
        peak = Math.max(peak, logDensity);
        nodes.add(fit.regression());
        logDensities.add(logDensity);
      }
    }
    double highest = peak;
    double[] weights = logDensities.stream().mapToDouble(log -> Math.exp(log - highest)).toArray();
    Vectors.scale(1 / Vectors.sum(weights), weights);
    return new VariancePosterior(nodes, weights);
  }

  /** Returns the posterior of an area's value, whose variance about x'b is A plus {@code extra}. */
  NormalMixture of(ModelScale scale, int area, double extra) {
    double[] means = new double[weights.length];
    double[] variances = new double[weights.length];
    for (int k = 0; k < weights.length; k++) {
      Regression node = nodes.get(k);
      double variance = node.areaVariance() + extra;
      double factor = scale.shrinkage(area, variance);
      means[k] = scale.shrink(area, scale.covariates().predict(area, node.coefficients()), factor);
      variances[k] =
          factor * (variance + factor * node.predictionVariance(scale.covariates(), area));
    }
    return new NormalMixture(weights, means, variances);
  }
}
