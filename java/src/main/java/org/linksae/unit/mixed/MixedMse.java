package org.linksae.unit.mixed;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;

/**
 * The second-order MSE of a {@link MixedPredictor}, after Prasad and Rao (1990): the variance g1 of
 * the error at known parameters, g2 from the coefficients and twice g3 from the variances, less the
 * bias that ML gives g1. Survey-weighted coefficients are correlated with that error, and twice the
 * covariance is added. Derivatives by the variances are finite differences.
 */
public final class MixedMse {
  private static final double RELATIVE_STEP = 1e-6;

  private final MixedPredictor predictor;
  private final UnitData data;
  private final Sample sample;
  private final MixedDesign design;
  private final MixedCovariance v;
  private final DMatrixRMaj covariance;
  private final DMatrixRMaj varianceCovariance;
  private final double[] bias;

  /** Under survey weights, the derivative of each coefficient by each response; else empty. */
  private final double[][] influence;

  public MixedMse(MixedPredictor predictor, boolean restricted) {
    this.predictor = predictor;
    data = predictor.data;
    sample = data.sample();
    design = predictor.design;
    v = predictor.v;
    MixedLikelihood likelihood = new MixedLikelihood(v, predictor.residuals, restricted);
    varianceCovariance = likelihood.varianceCovariance();
    bias = new double[varianceCovariance.numRows];
    Matrices.multiply(varianceCovariance, likelihood.restrictionTerms, bias);
    Vectors.scale(restricted ? 0 : -0.5, bias);
    influence = predictor.isWeighted() ? predictor.weighting(v).influence() : new double[0][];
    covariance = predictor.isWeighted() ? weightedCovariance() : likelihood.covariance;
  }

  private DMatrixRMaj weightedCovariance() {
    double[][] times = new double[influence.length][sample.size()];
    for (int k = 0; k < times.length; k++) {
      double[] column = influence[k];
      Arrays.setAll(times[k], unit -> v.unitVariances[unit] * column[unit]);
      for (int area = 0; area < sample.areaCount(); area++) {
        design.addEffects(
            area, v.variances.effects().get(0), design.zTotals(area, column), times[k]);
      }
    }
    return MixedLikelihood.symmetricProducts(influence, times);
  }

  public DMatrixRMaj coefficientCovariance() {
    return covariance;
  }

  public double areaVarianceVariance() {
    return varianceCovariance.get(0, 0);
  }

  /** Returns the variance of the estimated power of the multipliers. */
  public double powerVariance() {
    return design.estimatesPower() ? varianceCovariance.get(bias.length - 1, bias.length - 1) : 0;
  }

  /** Returns the MSE of every domain. */
  public double[] mse() {
    double[] a = predictor.residualWeights(v);
    double[] mse = knownParameters(v, a);
    addVarianceTerms(a, mse);
    double[][] loadings = new double[mse.length][];
    int width = covariance.numRows;
    // With c the covariance of b and an area's own error, its loading is (l, c) on this matrix.
    DMatrixRMaj shared = new DMatrixRMaj(2 * width, 2 * width);
    CommonOps_DDRM.insert(covariance, shared, 0, 0);
    CommonOps_DDRM.insert(CommonOps_DDRM.identity(width), shared, 0, width);
    CommonOps_DDRM.insert(CommonOps_DDRM.identity(width), shared, width, 0);
    for (int area = 0; area < mse.length; area++) {
      loadings[area] = loading(area, a);
      mse[area] += Matrices.form(loadings[area], shared, loadings[area]) + linkageTerms(area, a);
    }
    return data.domains().extendMse(mse, area -> loadings[area], shared);
  }

  /** Returns Z'a - m, by which the area's effects enter its error. */
  private double[] missedEffects(int area, double[] a) {
    double[] missed = design.zTotals(area, a);
    Vectors.addScaled(-1, predictor.targets.unsampledZ(design, area), missed);
    return missed;
  }

  private double[] knownParameters(MixedCovariance at, double[] a) {
    double[] g1 = predictor.targets.ownErrors(design, at.variances);
    for (int area = 0; area < g1.length; area++) {
      double[] missed = missedEffects(area, a);
      g1[area] += Matrices.form(missed, at.variances.effects(), missed) + at.unitForm(area, a, a);
    }
    return g1;
  }

  private void addVarianceTerms(double[] a, double[] mse) {
    double[] g1 = mse.clone();
    double[][] slopes = new double[bias.length][];
    for (int k = 0; k < slopes.length; k++) {
      double step = RELATIVE_STEP * scale(k);
      MixedCovariance moved =
          new MixedCovariance(design, v.variances.moved(k, step), v.linkageVariances);
      slopes[k] = predictor.residualWeights(moved);
      if (bias[k] != 0) {
        Vectors.addScaled(-bias[k] / step, knownParameters(moved, slopes[k]), mse);
        Vectors.addScaled(bias[k] / step, g1, mse);
      }
      Vectors.addScaled(-1, a, slopes[k]);
      Vectors.scale(1 / step, slopes[k]);
    }
    double times = isSingular() ? 1 : 2;
    for (int k = 0; k < slopes.length; k++) {
      double[] combined = new double[a.length];
      for (int l = 0; l < slopes.length; l++) {
        Vectors.addScaled(varianceCovariance.get(k, l), slopes[l], combined);
      }
      for (int area = 0; area < mse.length; area++) {
        mse[area] += times * v.form(area, slopes[k], combined);
      }
    }
  }

  /**
   * The second g3 makes up for the downward bias of g1 as an estimate. A covariance of slopes that
   * stopped at its boundary is biased upward, and needs none.
   */
  private boolean isSingular() {
    double[] values = Matrices.spectrum(v.variances.effects()).values();
    return values.length > 1
        && Arrays.stream(values).anyMatch(value -> value < 1e-8 * v.variances.unit());
  }

  private double scale(int parameter) {
    int unitIndex = Variances.triangle(design.z().length);
    if (parameter >= unitIndex) {
      return parameter == unitIndex ? v.variances.unit() : 1;
    }
    return CommonOps_DDRM.trace(v.variances.effects())
        + sample.sampledAreas() / Vectors.sum(v.precisions);
  }

  private double[] loading(int area, double[] a) {
    int width = covariance.numRows;
    double[] loading = new double[2 * width];
    for (int k = 0; k < width; k++) {
      double[] column = design.expected().columns()[k];
      loading[k] =
          predictor.unsampled.columns()[k][area]
              - Vectors.dot(a, column, sample.start(area), sample.end(area));
    }
    for (int k = 0; k < influence.length; k++) {
      loading[width + k] =
          v.unitForm(area, influence[k], a)
              + Matrices.form(
                  design.zTotals(area, influence[k]),
                  v.variances.effects(),
                  missedEffects(area, a));
    }
    return loading;
  }

  /** The unsampled units' linkage errors sum to minus those of the sampled ones. */
  private double linkageTerms(int area, double[] a) {
    ExchangeableDesign linkage = design.linkage();
    double size = data.size(area);
    double sum = 0;
    for (int unit = sample.start(area); linkage != null && unit < sample.end(area); unit++) {
      sum += linkage.finiteCorrection(unit) * v.linkageVariances[unit] * (1 / size + 2 * a[unit]);
    }
    return data.unsampledShare(area) == 0 ? 0 : sum / size;
  }
}
