package org.linksae.area.fh;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Settings;
import org.linksae.numeric.Basis;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/** Fits the models in which errors in the covariates add b' C b to an area's variance. */
final class MeasurementError {
  /** One pass of a fit, given the variances that the last coefficients imply. */
  private interface Pass {
    Regression from(double[] coefficients, double[] extra);
  }

  private final DMatrixRMaj[] covariances;
  private final Settings settings;
  private final Execution execution;

  /** Takes coefficients in the basis to those of the noisy covariates. */
  private final DMatrixRMaj loadings;

  MeasurementError(NoisyCovariates noisy, Basis basis, Settings settings, Execution execution) {
    this.settings = settings;
    this.execution = execution;
    covariances = noisy.covariances();
    int width = basis.change().numCols;
    loadings = new DMatrixRMaj(noisy.columns().length, width);
    for (int k = 0; k < loadings.numRows; k++) {
      System.arraycopy(
          basis.change().data, noisy.columns()[k] * width, loadings.data, k * width, width);
    }
  }

  /** Given the calibrated covariates, this is the plain model with D + b' C b for D. */
  Linking.Fitter structural(VarianceMethod method) {
    return data ->
        iterate(
            data,
            (coefficients, extra) ->
                new AreaVariance(data.inflatedBy(extra), settings, execution)
                    .estimate(method)
                    .fit()
                    .regression());
  }

  /** The modified least squares of Ybarra and Lohr (2008): sum w (x x' - C) b = sum w x y. */
  Linking.Fitter functional() {
    return data ->
        iterate(
            data,
            (coefficients, extra) -> modifiedLeastSquares(data.inflatedBy(extra), coefficients));
  }

  private Linking iterate(Observations data, Pass pass) {
    WeightedFit ordinary = WeightedFit.ordinary(data);
    double[] origin = ordinary.regression().coefficients();
    double unit = Math.sqrt((ordinary.squares() + Vectors.sum(data.variance())) / data.size());
    double[] free = NewVectors.filled(origin.length, Double.NEGATIVE_INFINITY);
    double[] point = new double[origin.length];
    FixedPoint.Outcome outcome =
        new FixedPoint(free)
            .solve(
                (from, next) -> {
                  execution.checkpoint();
                  double[] coefficients = passAt(pass, origin, unit, from).coefficients();
                  Arrays.setAll(next, k -> (coefficients[k] - origin[k]) / unit);
                  return true;
                },
                point,
                settings.tolerance(),
                settings.maxIterations());
    Regression regression = passAt(pass, origin, unit, point);
    return new Linking(
        regression, extra(regression.coefficients()), outcome.converged(), outcome.iterations());
  }

  private Regression passAt(Pass pass, double[] origin, double unit, double[] point) {
    double[] coefficients = origin.clone();
    Vectors.addScaled(unit, point, coefficients);
    return pass.from(coefficients, extra(coefficients));
  }

  private double[] slopes(double[] coefficients) {
    double[] slopes = new double[loadings.numRows];
    Matrices.multiply(loadings, coefficients, slopes);
    return slopes;
  }

  private double[] extra(double[] coefficients) {
    double[] slopes = slopes(coefficients);
    return Arrays.stream(covariances)
        .mapToDouble(error -> Matrices.form(slopes, error, slopes))
        .toArray();
  }

  /** The covariance is the sandwich whose filling is sum w x x' + w^2 C b b' C. */
  private Regression modifiedLeastSquares(Observations data, double[] coefficients) {
    double[] residuals = data.residuals(coefficients, new double[data.size()]);
    double excess = Vectors.dot(residuals, residuals) - Vectors.sum(data.variance());
    double areaVariance = Math.max(0, excess / (data.size() - data.width()));
    double[] weight = Arrays.stream(data.variance()).map(d -> 1 / (areaVariance + d)).toArray();
    double[] slopes = slopes(coefficients);
    double[] pull = new double[slopes.length];
    DMatrixRMaj errors = new DMatrixRMaj(slopes.length, slopes.length);
    DMatrixRMaj pulls = errors.createLike();
    for (int row = 0; row < weight.length; row++) {
      DMatrixRMaj error = covariances[data.areas()[row]];
      Vectors.addScaled(weight[row], error.data, errors.data);
      Matrices.multiply(error, slopes, pull);
      Matrices.addOuter(weight[row] * weight[row], pull, pulls);
    }
    DMatrixRMaj toBasis = CommonOps_DDRM.transpose(loadings, null);
    DMatrixRMaj products = data.products(weight);
    Cholesky factor = new Cholesky(data.width());
    LinksaeException.require(
        factor.factor(CommonOps_DDRM.subtract(products, Matrices.sandwich(toBasis, errors), null)),
        NoisyCovariates.TOO_NOISY);
    CommonOps_DDRM.addEquals(products, Matrices.sandwich(toBasis, pulls));
    return new Regression(
        areaVariance,
        data.solve(factor, weight, residuals),
        Matrices.sandwich(factor.inverse(), products));
  }
}
