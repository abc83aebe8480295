package org.linksae.unit.mixed;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.QuasiNewton;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.nested.ExchangeableFitter;
import org.linksae.unit.nested.NestedErrorFit;
import org.linksae.unit.nested.ProfileLikelihood;

/**
 * REML or ML for a {@link MixedDesign}. It searches over the Cholesky factor of S and over s_e, in
 * which a singular S is an ordinary stationary point. Under exchangeable linkage errors it holds
 * the linkage variances during a search, and repeats until the coefficients settle.
 */
public final class MixedFitter {
  private static final double LEAST_START = 0.3;
  private static final double ZERO_SCALE = 1e-5;

  private final MixedDesign design;
  private final boolean restricted;
  private final Execution execution;
  private final double[] origin;
  private final double[] residuals;
  private final double scale;
  private final int order;
  private final int unitIndex;
  private double[] linkageVariances;

  private MixedFitter(
      MixedDesign design,
      double[] response,
      boolean restricted,
      NestedErrorFit start,
      Execution execution) {
    this.design = design;
    this.restricted = restricted;
    this.execution = execution;
    origin = start.coefficients();
    residuals = design.residuals(response, origin);
    scale = Math.sqrt(start.unitVariance());
    order = design.z().length;
    unitIndex = Variances.triangle(order);
    linkageVariances = design.linkageVariances(origin);
  }

  /** Fits the model to a response given by unit. Survey weights play no part in this. */
  public static MixedFit fit(
      MixedDesign design,
      double[] response,
      boolean restricted,
      Settings settings,
      Execution execution) {
    Sample sample = design.sample().withResponse(response);
    ExchangeableDesign linkage = design.linkage();
    boolean nested = design.z().length == 1 && design.logMultipliers().length == 0;
    NestedErrorFit start =
        nested && linkage != null
            ? ExchangeableFitter.fit(sample, linkage, restricted, settings, execution)
            : ProfileLikelihood.fit(sample, design.expected(), restricted, execution);
    if (nested) {
      return new MixedFit(
          start.coefficients(),
          Variances.ofIntercept(start.areaVariance(), start.unitVariance()),
          start.logLikelihood(),
          start.converged(),
          start.iterations());
    }
    return new MixedFitter(design, response, restricted, start, execution)
        .maximise(Math.sqrt(start.areaVariance() / start.unitVariance()), settings);
  }

  private MixedFit maximise(double firstRatio, Settings settings) {
    double[] point = new double[unitIndex + (design.estimatesPower() ? 2 : 1)];
    for (int k = 0; k < order; k++) {
      point[Variances.triangle(k) + k] = Math.max(LEAST_START, k == 0 ? firstRatio : 0);
    }
    point[unitIndex] = 1;
    QuasiNewton search = new QuasiNewton(this::objective, 1e-6, 1e-12 * residuals.length);
    double[] coefficients = origin;
    int iterations = 0;
    while (true) {
      FixedPoint.Outcome outcome =
          search.maximise(
              point, 1e-7 * settings.tolerance(), settings.maxIterations() - iterations);
      iterations += outcome.iterations();
      double[] rounded = point.clone();
      for (int k = 0; k < unitIndex; k++) {
        rounded[k] = Math.abs(point[k]) < ZERO_SCALE * Math.abs(point[unitIndex]) ? 0 : point[k];
      }
      MixedLikelihood likelihood = likelihood(rounded);
      LinksaeException.require(
          Double.isFinite(likelihood.value),
          "The model cannot be fitted with these unit variances or slopes. Simplify it.");
      double[] change = coefficients.clone();
      coefficients = origin.clone();
      Vectors.addScaled(1, likelihood.correction, coefficients);
      Vectors.addScaled(-1, coefficients, change);
      if (design.linkage() == null
          || !outcome.converged()
          || Vectors.maxAbs(change) < settings.tolerance() * scale) {
        return new MixedFit(
            coefficients,
            likelihood.v.variances,
            likelihood.value,
            outcome.converged(),
            iterations);
      }
      linkageVariances = design.linkageVariances(coefficients);
    }
  }

  private MixedLikelihood likelihood(double[] point) {
    execution.checkpoint();
    double least = design.linkage() == null ? 0 : ExchangeableFitter.LEAST_UNIT_SHARE;
    Variances variances =
        new Variances(
            Variances.square(Variances.lower(point, 0, order, scale)),
            scale * scale * (point[unitIndex] * point[unitIndex] + least),
            design.estimatesPower() ? point[unitIndex + 1] / logSpread() : 1);
    return new MixedLikelihood(
        new MixedCovariance(design, variances, linkageVariances), residuals, restricted);
  }

  private double logSpread() {
    return Math.sqrt(Vectors.variance(design.logMultipliers()));
  }

  private double objective(double[] point, double[] gradient) {
    MixedLikelihood likelihood = likelihood(point);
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
    return likelihood.value;
  }
}
