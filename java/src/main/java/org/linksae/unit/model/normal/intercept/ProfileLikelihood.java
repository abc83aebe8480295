package org.linksae.unit.model.normal.intercept;

import org.apache.commons.math3.analysis.UnivariateFunction;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Roots;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * REML or ML for the nested error model, profiled to the ratio t of area to unit variance. With a_i
 * = n_i / (1 + n_i t), A = within + sum a_i xbar xbar' and Q the weighted residual sum of squares,
 * the deviance is df log Q + sum log(1 + n_i t), plus log |A| under REML. An evaluation costs O(m
 * p^2). One workspace for each thread.
 */
final class ProfileLikelihood {
  private static final double GRID_FACTOR = 4;
  private static final double GRID_START = 1e-2;
  private static final double GRID_END = 1e4;
  private static final double LARGEST_RATIO = 1e18;

  private final AreaStatistics statistics;
  private final boolean restricted;
  private final Execution execution;
  private final int width;
  private final double degreesOfFreedom;
  private final double meanCount;
  private final CrossProducts products = new CrossProducts();
  private final Cholesky cholesky;
  private final DMatrixRMaj normal;
  private final DMatrixRMaj inverse;
  private final DMatrixRMaj squared;
  private final double[] weight;
  private final double[] squaredWeight;
  private final double[] correction;
  private final double[] areaResidual;
  private final UnivariateFunction slope = this::slope;
  private double ratio;
  private double squares;
  private int evaluations;

  ProfileLikelihood(AreaStatistics statistics, boolean restricted, Execution execution) {
    this.statistics = statistics;
    this.restricted = restricted;
    this.execution = execution;
    width = statistics.width();
    double size = Vectors.sum(statistics.counts());
    degreesOfFreedom = restricted ? size - width : size;
    meanCount = size / statistics.sampledAreas();
    cholesky = new Cholesky(width);
    normal = new DMatrixRMaj(width + 1, width + 1);
    squared = new DMatrixRMaj(width + 1, width + 1);
    inverse = new DMatrixRMaj(width, width);
    weight = new double[statistics.counts().length];
    squaredWeight = new double[weight.length];
    areaResidual = new double[weight.length];
    correction = new double[width];
  }

  /** Finds the highest maximum. There can be several, so it scans a grid for all of them. */
  void maximise() {
    double lower = 0;
    double lowerSlope = slope(0);
    double best = 0;
    double bestDeviance = lowerSlope >= 0 ? deviance() : Double.POSITIVE_INFINITY;
    double upper = GRID_START / meanCount;
    while (upper < GRID_END || lowerSlope < 0) {
      LinksaeException.require(upper < LARGEST_RATIO, "The unit variance is estimated at zero.");
      double upperSlope = slope(upper);
      if (lowerSlope < 0 && upperSlope >= 0) {
        solveAtRoot(lower, lowerSlope, upper, upperSlope);
        if (deviance() < bestDeviance) {
          best = ratio;
          bestDeviance = deviance();
        }
      }
      lower = upper;
      lowerSlope = upperSlope;
      upper *= GRID_FACTOR;
    }
    solve(best);
  }

  /** Finds the maximum nearest to a ratio, as suits a bootstrap replicate. */
  void maximiseFrom(double start) {
    double lower = Math.max(start, GRID_START / meanCount);
    double lowerSlope = slope(lower);
    double upper = lower;
    double upperSlope = lowerSlope;
    while (upperSlope < 0) {
      lower = upper;
      lowerSlope = upperSlope;
      upper *= 2;
      LinksaeException.require(upper < LARGEST_RATIO, "The unit variance is estimated at zero.");
      upperSlope = slope(upper);
    }
    while (lowerSlope >= 0) {
      if (lower == 0) {
        return;
      }
      upper = lower;
      upperSlope = lowerSlope;
      lower = lower * meanCount > 0.5 ? lower / 2 : 0;
      lowerSlope = slope(lower);
    }
    solveAtRoot(lower, lowerSlope, upper, upperSlope);
  }

  private void solveAtRoot(double lower, double lowerSlope, double upper, double upperSlope) {
    double root = Roots.between(slope, lower, lowerSlope, upper, upperSlope, 1e-12 * upper);
    if (root != ratio) {
      solve(root);
    }
  }

  /** Solves the generalised least squares problem at a ratio. */
  void solve(double ratio) {
    execution.checkpoint();
    this.ratio = ratio;
    double[] counts = statistics.counts();
    for (int area = 0; area < counts.length; area++) {
      weight[area] = counts[area] / (1 + counts[area] * ratio);
      squaredWeight[area] = weight[area] * weight[area];
    }
    normal.setTo(statistics.within());
    products.add(statistics.means(), weight, 0, counts.length, normal);
    LinksaeException.require(
        cholesky.factor(normal), "The covariates are too nearly collinear to fit the model.");
    System.arraycopy(normal.data, width * (width + 1), correction, 0, width);
    cholesky.solve(correction);
    squares = normal.get(width, width);
    System.arraycopy(statistics.means()[width], 0, areaResidual, 0, counts.length);
    for (int k = 0; k < width; k++) {
      squares -= correction[k] * normal.get(width, k);
      Vectors.addScaled(-correction[k], statistics.means()[k], areaResidual);
    }
  }

  /**
   * Returns the derivative of the deviance by the ratio, times (t + 1 / n)^2 for the mean area size
   * n. That makes it nearly linear, so its root takes few evaluations.
   */
  private double slope(double at) {
    evaluations++;
    solve(at);
    double between = 0;
    for (int area = 0; area < weight.length; area++) {
      between += squaredWeight[area] * areaResidual[area] * areaResidual[area];
    }
    double derivative =
        Vectors.sum(weight) - degreesOfFreedom * between / squares - (restricted ? trace() : 0);
    return derivative * (at + 1 / meanCount) * (at + 1 / meanCount);
  }

  /** Returns sum a_i^2 xbar' A^-1 xbar. */
  private double trace() {
    squared.zero();
    products.add(statistics.means(), squaredWeight, 0, weight.length, squared);
    return Matrices.traceOfProduct(cholesky.invert(inverse), squared);
  }

  /** Returns minus twice the profile log-likelihood at the present ratio, less a constant. */
  double deviance() {
    double deviance = degreesOfFreedom * Math.log(squares);
    for (double count : statistics.counts()) {
      deviance += Math.log1p(count * ratio);
    }
    return deviance + (restricted ? cholesky.logDeterminant() : 0);
  }

  /** Returns Q at the present ratio. */
  double squares() {
    return squares;
  }

  /** Returns the coefficients less the pilot's. The array is overwritten by the next solve. */
  double[] correction() {
    return correction;
  }

  /** Returns the predicted effect of an area, sampled or not. */
  double areaEffect(int area) {
    return area < weight.length ? ratio * weight[area] * areaResidual[area] : 0;
  }

  /** Returns the fit at the present ratio, given the basis's shift of log |A|. */
  InterceptEstimates result(double logDeterminantShift) {
    double unitVariance = squares / degreesOfFreedom;
    double[] coefficients = statistics.pilot().clone();
    Vectors.addScaled(1, correction, coefficients);
    DMatrixRMaj covariance = cholesky.inverse();
    CommonOps_DDRM.scale(unitVariance, covariance);
    double constant = degreesOfFreedom * (1 + Normal.LOG_TWO_PI - Math.log(degreesOfFreedom));
    double logLikelihood = -(deviance() + constant + (restricted ? logDeterminantShift : 0)) / 2;
    return new InterceptEstimates(
        coefficients,
        covariance,
        ratio * unitVariance,
        unitVariance,
        uncertainty(unitVariance),
        logLikelihood,
        new FixedPoint.Outcome(true, evaluations));
  }

  private VarianceUncertainty uncertainty(double unitVariance) {
    double areaUnit = 0;
    double unitUnit = 0;
    for (int area = 0; area < weight.length; area++) {
      double count = statistics.counts()[area];
      if (count > 0) {
        areaUnit += squaredWeight[area] / count;
        unitUnit += count - 1 + squaredWeight[area] / (count * count);
      }
    }
    double scale = 2 * unitVariance * unitVariance;
    double areaTrace = restricted ? 0 : trace() / unitVariance;
    double unitTrace = restricted ? 0 : width / unitVariance - ratio * areaTrace;
    return VarianceUncertainty.of(
        Vectors.sum(squaredWeight) / scale,
        areaUnit / scale,
        unitUnit / scale,
        areaTrace,
        unitTrace);
  }
}
