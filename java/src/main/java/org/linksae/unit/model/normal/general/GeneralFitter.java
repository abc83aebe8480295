package org.linksae.unit.model.normal.general;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Settings;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.QuasiNewton;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.normal.intercept.ExchangeableFitter;

/**
 * REML or ML for a {@link UnitDesign}. It searches over the Cholesky factor of S, s_e and any s_v,
 * in which a singular S is an ordinary stationary point. Under exchangeable linkage errors it holds
 * the linkage variances during a search, and repeats until the coefficients settle.
 */
final class GeneralFitter {
  private static final double LEAST_START = 0.3;
  private static final double ZERO_SCALE = 1e-5;

  private final UnitDesign design;
  private final boolean restricted;
  private final Execution execution;
  private final double[] origin;
  private final double[] residuals;
  private final double scale;
  private final int order;
  private final int unitIndex;
  private final int clusterIndex;
  private double[] linkageVariances;

  GeneralFitter(
      UnitDesign design, boolean restricted, GeneralModel.Estimates start, Execution execution) {
    this.design = design;
    this.restricted = restricted;
    this.execution = execution;
    origin = start.coefficients();
    residuals = design.residuals(origin);
    scale = Math.sqrt(start.variances().unit());
    order = design.z().length;
    unitIndex = Variances.triangle(order);
    clusterIndex = unitIndex + (design.estimatesPower() ? 2 : 1);
    linkageVariances = design.linkageVariances(origin);
  }

  /** Takes the variances to start from, which may lack the slopes'. */
  GeneralModel.Estimates maximise(Variances start, Settings settings) {
    double[] point = new double[clusterIndex + (design.clusters().isEmpty() ? 0 : 1)];
    Arrays.fill(
        point,
        clusterIndex,
        point.length,
        Math.max(LEAST_START, Math.sqrt(start.cluster() / start.unit())));
    for (int k = 0; k < order; k++) {
      double variance = k < start.effects().numRows ? start.effects().get(k, k) : 0;
      point[Variances.triangle(k) + k] = Math.max(LEAST_START, Math.sqrt(variance / start.unit()));
    }
    point[unitIndex] = 1;
    if (design.estimatesPower()) {
      point[unitIndex + 1] = start.power() * logSpread();
    }
    QuasiNewton search = new QuasiNewton(this::objective, 1e-6, 1e-12 * residuals.length);
    double[] coefficients = origin;
    int iterations = 0;
    while (true) {
      FixedPoint.Outcome outcome =
          search.maximise(
              point, 1e-7 * settings.tolerance(), settings.maxIterations() - iterations);
      iterations += outcome.iterations();
      double[] rounded = point.clone();
      for (int k = 0; k < point.length; k++) {
        boolean ofEffects = k < unitIndex || k == clusterIndex;
        rounded[k] =
            ofEffects && Math.abs(point[k]) < ZERO_SCALE * Math.abs(point[unitIndex])
                ? 0
                : point[k];
      }
      GeneralLikelihood likelihood = likelihood(rounded);
      LinksaeException.require(
          Double.isFinite(likelihood.value),
          "The model cannot be fitted with these unit variances or slopes. Simplify it.");
      double[] last = coefficients;
      coefficients = origin.clone();
      Vectors.addScaled(1, likelihood.correction, coefficients);
      double[] change = NewVectors.difference(last, coefficients);
      if (design.linkage() == null
          || !outcome.converged()
          || Vectors.maxAbs(change) < settings.tolerance() * scale) {
        return new GeneralModel.Estimates(
            coefficients,
            likelihood.v.variances,
            likelihood.value,
            new FixedPoint.Outcome(outcome.converged(), iterations));
      }
      linkageVariances = design.linkageVariances(coefficients);
    }
  }

  private GeneralLikelihood likelihood(double[] point) {
    execution.checkpoint();
    double least = design.linkage() == null ? 0 : ExchangeableFitter.LEAST_UNIT_SHARE;
    Variances variances =
        new Variances(
            Variances.square(Variances.lower(point, 0, order, scale)),
            scale * scale * (point[unitIndex] * point[unitIndex] + least),
            design.estimatesPower() ? point[unitIndex + 1] / logSpread() : 1,
            clusterIndex < point.length ? Math.pow(scale * point[clusterIndex], 2) : 0);
    return new GeneralLikelihood(
        new AreaCovariances(design, variances, linkageVariances), residuals, restricted);
  }

  private double logSpread() {
    return Math.sqrt(Vectors.variance(design.logMultipliers()));
  }

  private double objective(double[] point, double[] gradient) {
    GeneralLikelihood likelihood = likelihood(point);
    double[] score = likelihood.score;
    // With G the score as a lower triangle, the derivative by the factor L is (G + G') L.
    DMatrixRMaj symmetric = Variances.lower(score, 0, order, 1);
    CommonOps_DDRM.addEquals(symmetric, CommonOps_DDRM.transpose(symmetric, null));
    DMatrixRMaj byFactor =
        CommonOps_DDRM.mult(symmetric, Variances.lower(point, 0, order, scale * scale), null);
    for (int k = 0; k < order; k++) {
      System.arraycopy(byFactor.data, k * order, gradient, Variances.triangle(k), k + 1);
    }
    gradient[unitIndex] = 2 * scale * scale * point[unitIndex] * score[unitIndex];
    if (design.estimatesPower()) {
      gradient[unitIndex + 1] = score[unitIndex + 1] / logSpread();
    }
    if (clusterIndex < point.length) {
      gradient[clusterIndex] = 2 * scale * scale * point[clusterIndex] * score[clusterIndex];
    }
    return likelihood.value;
  }
}
