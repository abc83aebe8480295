package org.linksae.unit.mixture;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.Matrices;

/**
 * Standard errors and the analytic MSE of a mixture, from the observed information. The MSE of the
 * predictor xbar'b + E(u | y) is its posterior expected squared error, plus the delta-method
 * variance from all parameters, plus the bias of the posterior variance as an estimate: as in
 * Prasad and Rao (1990) the variance components' term once more, and as in Datta and Lahiri (2000)
 * the effect of ML's low area variance.
 */
public final class MixtureUncertainty {
  private final MixtureFit fit;
  private final MixtureLikelihood likelihood;
  private final Sample sample;
  private final int width;
  private final double areaScale;
  private final DMatrixRMaj covariance;

  public MixtureUncertainty(MixtureFit fit) {
    this.fit = fit;
    likelihood = fit.likelihood();
    sample = likelihood.sample;
    MixtureParameters parameters = fit.parameters();
    width = parameters.coefficients().length;
    boolean atZero = fit.areaVariance() == 0;
    // At s_u = 0 the derivatives by s_u vanish; just above it they give those by the variance.
    double nearZero =
        1e-3 * parameters.unitScale() * Math.sqrt((double) sample.sampledAreas() / sample.size());
    areaScale = atZero ? nearZero : parameters.areaScale();
    MixtureLikelihood.Value value =
        atZero ? likelihood.evaluate(parameters.withAreaScale(areaScale)) : fit.value;
    DMatrixRMaj information = value.hessian.copy();
    CommonOps_DDRM.changeSign(information);
    if (atZero) {
      useExpectedAreaInformation(information);
    }
    covariance = invert(information);
  }

  /** Returns the share of the prior variance of an area's effect that its sample leaves. */
  private double shrinkage(int area) {
    return sample.count(area) == 0
        ? 1
        : Math.min(1, likelihood.areas[area].effectVariance / (areaScale * areaScale));
  }

  /** On the boundary the observed information says nothing of the area variance's precision. */
  private void useExpectedAreaInformation(DMatrixRMaj information) {
    for (int k = 0; k < information.numRows; k++) {
      information.set(k, width, 0);
      information.set(width, k, 0);
    }
    for (int area = 0; area < sample.areaCount(); area++) {
      information.add(width, width, 2 * Math.pow((1 - shrinkage(area)) / areaScale, 2));
    }
  }

  /** Returns the inverse, or NaN throughout if the fit is not at a maximum. */
  private static DMatrixRMaj invert(DMatrixRMaj information) {
    Cholesky cholesky = new Cholesky(information.numRows);
    if (Information.makePositive(information, cholesky) && cholesky.factor(information)) {
      return cholesky.inverse();
    }
    CommonOps_DDRM.fill(information, Double.NaN);
    return information;
  }

  public DMatrixRMaj coefficientCovariance() {
    return Matrices.leading(covariance, width);
  }

  public double areaVarianceVariance() {
    return 4 * areaScale * areaScale * covariance.get(width, width);
  }

  /** Returns the rates and match probabilities, by the caller's rows. */
  public MismatchEstimates mismatch() {
    return likelihood.mismatch(fit.parameters().alpha(), covariance);
  }

  /** Returns the MSE of every domain. */
  public double[] mse(UnitData data) {
    double areaVarianceBias = areaVarianceBias();
    double[] mse = new double[data.areaCount()];
    double[][] slopes = new double[mse.length][covariance.numRows];
    for (int area = 0; area < mse.length; area++) {
      double size = data.size(area);
      double[] slope = slopes[area];
      double posterior = fit.areaVariance() + fit.unitVariance() / size;
      if (sample.count(area) > 0) {
        AreaMoments moments = likelihood.areas[area];
        System.arraycopy(moments.effectSlope, 0, slope, 0, slope.length);
        // The error is E(u) - u less the mean unit error, whose rightly linked part is S / N.
        posterior =
            moments.effectVariance
                + 2 * moments.errorCovariance / size
                + (moments.errorSquare + (size - moments.matches) * fit.unitVariance())
                    / (size * size);
      }
      for (int k = 0; k < width; k++) {
        slope[k] += data.means().columns()[k][area];
      }
      mse[area] =
          posterior
              + Matrices.form(slope, covariance, slope)
              + varianceComponentTerm(slope)
              - areaVarianceBias * shrinkage(area) * shrinkage(area);
    }
    return data.domains().extendMse(mse, area -> slopes[area], covariance);
  }

  private double varianceComponentTerm(double[] slope) {
    double sum = 0;
    for (int k = width; k < width + 2; k++) {
      for (int l = width; l < width + 2; l++) {
        sum += slope[k] * covariance.get(k, l) * slope[l];
      }
    }
    return sum;
  }

  /** Returns -Var(s2u) / 2 times the sum over areas of Var(E(u | y)) / s2u^2 due to b. */
  private double areaVarianceBias() {
    double sum = 0;
    for (AreaMoments moments : likelihood.areas) {
      double[] slope = Arrays.copyOf(moments.effectSlope, width);
      sum += Matrices.form(slope, covariance, slope);
    }
    return -2 * covariance.get(width, width) * sum / (areaScale * areaScale);
  }
}
