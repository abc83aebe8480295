package org.linksae.area.fh;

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

/** The exact posterior under flat priors on the coefficients and A. */
final class HierarchicalBayes {
  private final ModelScale scale;
  private final VariancePosterior posterior;
  private final List<Regression> nodes;
  private final double[] weights;

  private HierarchicalBayes(ModelScale scale, WeightedFit mode, Execution execution) {
    this.scale = scale;
    posterior = VariancePosterior.flat(scale.used(), mode.regression().areaVariance(), execution);
    nodes = posterior.nodes();
    weights = posterior.weights();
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
    Regression parameters = parameters();
    PosteriorError joint = new PosteriorError(scale, posterior, parameters);
    Limits limits = Limits.missing(size);
    double z = Normal.quantile(0.5 + settings.level() / 2);
    for (int area = 0; area < size; area++) {
      execution.checkpoint();
      NormalMixture mixture = posterior.of(scale, area, 0);
      ValueMoments factor = shrinkage(area);
      shrinkage[area] = factor.mean();
      shrinkageVariance[area] = factor.variance();
      ValueMoments value = mixture.moments(Transform.NONE);
      ValueMoments original =
          model.transform() == Transform.LOG
              ? ValueMoments.of(Transform.LOG, value.mean(), value.variance())
              : mixture.moments(model.transform());
      fitted[area] = value.mean();
      estimate[area] = original.mean();
      if (settings.mse() != MseMethod.NONE) {
        mse[area] = original.variance();
        joint.add(area, mixture, value.variance());
        limits.set(area, value.mean(), z * Math.sqrt(value.variance()));
        if (model.interval() == IntervalMethod.AUTO) {
          limits.lower()[area] = mixture.quantile(0.5 - settings.level() / 2, limits.lower()[area]);
          limits.upper()[area] = mixture.quantile(0.5 + settings.level() / 2, limits.upper()[area]);
        }
      }
    }
    AreaEstimates estimates = limits.around(estimate, mse, model.transform());
    return new Inference(
        settings.mse() == MseMethod.NONE ? estimates : estimates.withJointError(joint.build()),
        parameters,
        scale,
        fitted,
        shrinkage,
        shrinkageVariance,
        FitStatus.of(true, weights.length, settings, 0, List.of()));
  }

  private ValueMoments shrinkage(int area) {
    ValueMoments[] factors = new ValueMoments[weights.length];
    Arrays.setAll(
        factors, k -> new ValueMoments(scale.shrinkage(area, nodes.get(k).areaVariance()), 0));
    return ValueMoments.mix(weights, factors);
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
