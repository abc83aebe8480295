package org.linksae.area.fh;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Settings;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * The exact posterior under flat priors on the coefficients and A. Given A, an area's value is
 * normal about its BLUP with variance g1 + g2, and the density of A is the residual likelihood. The
 * trapezoid rule in log A converges geometrically, since that density is smooth and vanishes at
 * both ends.
 */
final class HierarchicalBayes {
  /** Nodes are left out where their log density is this far below the mode's. */
  private static final double DEPTH = 25;

  private final ModelScale scale;
  private final List<Regression> nodes = new ArrayList<>();
  private final double[] weights;
  private final double[] means;
  private final double[] variances;

  private HierarchicalBayes(ModelScale scale, WeightedFit mode, Execution execution) {
    this.scale = scale;
    double centre = mode.regression().areaVariance();
    double peak = mode.logLikelihood(true);
    double step = 0.5 / Math.sqrt(Math.max(4, Uncertainty.curvature(scale.used(), centre)));
    List<Double> densities = new ArrayList<>();
    for (int direction = -1; direction <= 1; direction += 2) {
      for (int k = Math.max(0, direction); ; k++) {
        execution.checkpoint();
        double shift = direction * k * step;
        WeightedFit fit = new WeightedFit(scale.used(), centre * Math.exp(shift));
        double logDensity = fit.logLikelihood(true) - peak + shift;
        // The upper tail is followed until it no longer matters to the mean of A either.
        if (!(logDensity + Math.max(0, shift) > -DEPTH)) {
          break;
        }
        nodes.add(fit.regression());
        densities.add(Math.exp(logDensity));
      }
    }
    weights = densities.stream().mapToDouble(density -> density).toArray();
    Vectors.scale(1 / Vectors.sum(weights), weights);
    means = new double[weights.length];
    variances = new double[weights.length];
  }

  static Inference infer(
      ModelScale scale,
      WeightedFit mode,
      FayHerriotModel model,
      Settings settings,
      Execution execution) {

    return new HierarchicalBayes(scale, mode, execution).summarise(model, settings, execution);
  }

  private Inference summarise(FayHerriotModel model, Settings settings, Execution execution) {
    int size = scale.size();
    double[] estimate = new double[size];
    double[] mse = AreaEstimates.noMse(size);
    double[] fitted = new double[size];
    double[] shrinkage = new double[size];
    double[] shrinkageVariance = new double[size];
    Limits limits = Limits.missing(size);
    double z = Normal.quantile(0.5 + settings.level() / 2);
    for (int area = 0; area < size; area++) {
      execution.checkpoint();
      ValueMoments factor = condition(area);
      shrinkage[area] = factor.mean();
      shrinkageVariance[area] = factor.variance();
      ValueMoments value = posterior(Transform.NONE);
      ValueMoments original =
          model.transform() == Transform.LOG
              ? ValueMoments.of(Transform.LOG, value.mean(), value.variance())
              : posterior(model.transform());
      fitted[area] = value.mean();
      estimate[area] = original.mean();
      if (settings.mse() != MseMethod.NONE) {
        mse[area] = original.variance();
        limits.set(area, value.mean(), z * Math.sqrt(value.variance()));
        if (model.interval() == IntervalMethod.AUTO) {
          limits.lower()[area] = quantile(0.5 - settings.level() / 2, limits.lower()[area], value);
          limits.upper()[area] = quantile(0.5 + settings.level() / 2, limits.upper()[area], value);
        }
      }
    }
    return new Inference(
        limits.around(estimate, mse, model.transform()),
        parameters(),
        scale,
        fitted,
        shrinkage,
        shrinkageVariance,
        FitStatus.of(true, weights.length, settings, 0, List.of()));
  }

  /** Sets an area's mean and variance at each node, and returns its shrinkage factor's moments. */
  private ValueMoments condition(int area) {
    ValueMoments[] factors = new ValueMoments[weights.length];
    for (int k = 0; k < weights.length; k++) {
      Regression node = nodes.get(k);
      double factor = scale.shrinkage(area, node.areaVariance());
      factors[k] = new ValueMoments(factor, 0);
      means[k] = scale.shrink(area, scale.covariates().predict(area, node.coefficients()), factor);
      variances[k] =
          factor
              * (node.areaVariance() + factor * node.predictionVariance(scale.covariates(), area));
    }
    return ValueMoments.mix(weights, factors);
  }

  /** Not for the logarithm: without sample, the tail of A makes those moments infinite. */
  private ValueMoments posterior(Transform transform) {
    ValueMoments[] parts = new ValueMoments[weights.length];
    Arrays.setAll(parts, k -> ValueMoments.of(transform, means[k], variances[k]));
    return ValueMoments.mix(weights, parts);
  }

  /** Newton's method from the normal quantile, within the bracket of Cantelli's inequality. */
  private double quantile(double probability, double start, ValueMoments value) {
    double deviation = Math.sqrt(value.variance());
    double lower = value.mean() - deviation / Math.sqrt(probability);
    double upper = value.mean() + deviation / Math.sqrt(1 - probability);
    double point = start;
    for (int iteration = 0; iteration < 60; iteration++) {
      double excess = -probability;
      double density = 0;
      for (int k = 0; k < weights.length; k++) {
        double spread = Math.sqrt(variances[k]);
        double z = Math.max(-10, Math.min(10, (point - means[k]) / spread));
        excess += weights[k] * Normal.distribution(z);
        density += weights[k] * Normal.density(z) / spread;
      }
      double next = point - excess / density;
      if (Math.abs(next - point) < 1e-5 * deviation) {
        return next;
      }
      if (excess > 0) {
        upper = point;
      } else {
        lower = point;
      }
      point = next > lower && next < upper ? next : (lower + upper) / 2;
    }
    return point;
  }

  /** Returns the posterior means of A and the coefficients, and the covariance of the latter. */
  private Regression parameters() {
    int width = scale.used().width();
    double areaVariance = 0;
    double[] coefficients = new double[width];
    for (int k = 0; k < weights.length; k++) {
      areaVariance += weights[k] * nodes.get(k).areaVariance();
      Vectors.addScaled(weights[k], nodes.get(k).coefficients(), coefficients);
    }
    DMatrixRMaj covariance = new DMatrixRMaj(width, width);
    for (int k = 0; k < weights.length; k++) {
      double[] gap = nodes.get(k).coefficients().clone();
      Vectors.addScaled(-1, coefficients, gap);
      Matrices.addOuter(weights[k], gap, covariance);
      Vectors.addScaled(weights[k], nodes.get(k).covariance().data, covariance.data);
    }
    return new Regression(areaVariance, coefficients, covariance);
  }
}
