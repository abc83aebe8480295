package org.linksae.unit.model.robust.outlier;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.EmIteration;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.ManyCovariates;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.normal.intercept.WeightedIntercept;
import org.linksae.unit.model.robust.MQuantileRegression;
import org.linksae.unit.robust.RobustOptions;

/**
 * EM for the model N2 of Gershunskaya and Lahiri (2018), whose unit errors are N(0, s1) or, with
 * probability pi, N(0, s2). The E-step is variational: a unit's outlier probability z takes the
 * area effect to be N(v, C). Given z, the coefficients and effects are the weighted BLUE and BLUP
 * with w = (1 - z) / s1 + z / s2.
 *
 * <p>On clean data the two components cannot be told apart. So s2 is at least 4 s1, pi is at most a
 * half, and both are estimated as if one more outlier of three standard deviations had been seen.
 * With {@link ManyCovariates}, the variances also count the error of the coefficients, as in REML.
 */
final class OutlierEm {
  private static final double LEAST_RATIO = 4;
  private static final double PRIOR_SQUARE = 9;
  private static final double ZERO_VARIANCE = 1e-16;
  private static final int SETTLING_STEPS = 3;

  final double[] coefficients;
  final double[] effects;
  final double[] probabilities;
  final Variances variances;
  final double outlierVariance;
  final double outlierShare;
  final FixedPoint.Outcome outcome;
  private final Sample sample;
  private final Execution execution;
  private final int width;
  private final double scale;
  private final double allowance;

  /** In units of the starting scale: residuals from the line, and weights. */
  private final double[] residuals;

  private final double[] weights;

  /** The places in a point that follow the coefficients: s2u, log s1, log s2, log pi, v and C. */
  private final int area;

  private final int regular;
  private final int wide;
  private final int share;
  private final int firstEffect;
  private final int firstSpread;

  /**
   * Starts from b, s2u, s1, s2 and pi, if there are any. If they are {@code held}, only the effects
   * are found.
   */
  OutlierEm(Sample sample, double[] start, boolean held, Settings settings, Execution execution) {
    this.execution = execution;
    this.sample = sample;
    width = sample.covariates().width();
    allowance = ManyCovariates.allowance(sample);
    area = width;
    regular = width + 1;
    wide = width + 2;
    share = width + 3;
    firstEffect = width + 4;
    firstSpread = firstEffect + sample.areaCount();
    probabilities = new double[sample.size()];
    residuals = new double[sample.size()];
    weights = new double[sample.size()];
    double[] first = start.length > 0 ? start : firstGuess();
    scale = Math.sqrt(first[regular]);
    double square = scale * scale;
    double[] point = Arrays.copyOf(Arrays.copyOf(first, width), firstSpread + sample.areaCount());
    Vectors.scale(1 / scale, point);
    point[area] = first[area] / square;
    point[wide] = Math.log(first[wide] / square);
    point[share] = Math.log(first[share]);
    // The given variances suit residuals from the areas' effects, so those come first.
    for (int step = 0; step < SETTLING_STEPS && start.length > 0; step++) {
      moveEffects(point.clone(), point);
    }
    double[] bounds = new double[point.length];
    Arrays.fill(bounds, 0, firstSpread, Double.NEGATIVE_INFINITY);
    bounds[area] = 0;
    outcome =
        EmIteration.solve(
            held ? this::moveEffects : this::advance,
            point,
            bounds,
            settings.tolerance(),
            settings.maxIterations());
    LinksaeException.require(
        Math.exp(point[regular]) > 100 * ZERO_VARIANCE,
        "The variance of the regular units is zero: most responses are tied within their areas, or "
            + "lie exactly on a line. Model the other responses alone, or use the EBLUP.");
    coefficients = Arrays.copyOf(point, width);
    Vectors.scale(scale, coefficients);
    effects = new double[sample.areaCount()];
    for (int code = 0; code < sample.areaCount(); code++) {
      effects[code] = point[area] > 0 ? scale * point[firstEffect + code] : 0;
    }
    variances = Variances.ofIntercept(square * point[area], square * Math.exp(point[regular]));
    outlierVariance = square * Math.exp(point[wide]);
    outlierShare = Math.exp(point[share]);
  }

  private double[] firstGuess() {
    MQuantileRegression.Line line =
        MQuantileRegression.start(sample, null, RobustOptions.defaults().k(), execution);
    double square = line.scale() * line.scale();
    return NewVectors.joined(
        line.coefficients(), 0.25 * square, square, PRIOR_SQUARE * square, 0.05);
  }

  /** A step that holds the parameters. */
  private boolean moveEffects(double[] point, double[] next) {
    execution.checkpoint();
    setResiduals(point);
    expect(point);
    moveVariances(point, next, LineError.NONE);
    System.arraycopy(point, 0, next, 0, firstEffect);
    return true;
  }

  private boolean advance(double[] point, double[] next) {
    execution.checkpoint();
    setResiduals(point);
    expect(point);
    WeightedIntercept line =
        new WeightedIntercept(sample, residuals, weights, point[area], execution);
    double[] change = line.solve();
    if (change.length == 0) {
      return false;
    }
    for (int k = 0; k < width; k++) {
      next[k] = point[k] + change[k];
    }
    setResiduals(next);
    moveVariances(point, next, allowance > 0 ? lineError(line, point[area]) : LineError.NONE);
    return true;
  }

  /** What the coefficients' error adds to the score of s2u and to each component's squares. */
  private record LineError(double areaScore, double regularSquares, double wideSquares) {
    static final LineError NONE = new LineError(0, 0, 0);
  }

  /** A residual gains the variance c' Var(b) c, where c is x less its area's shrunken mean. */
  private LineError lineError(WeightedIntercept line, double areaVariance) {
    DMatrixRMaj covariance =
        Cholesky.of(Matrices.leading(line.normal, width), "The covariates are collinear.")
            .inverse();
    double[][] columns = sample.covariates().columns();
    double[] contrast = new double[width];
    double score = 0;
    double all = 0;
    double outlying = 0;
    for (int code = 0; code < sample.areaCount(); code++) {
      double[] totals = Arrays.copyOf(line.totals[code], width);
      double damping = 1 / (1 + areaVariance * sample.sum(code, weights));
      score += damping * damping * Matrices.form(totals, covariance, totals);
      for (int unit = sample.start(code); unit < sample.end(code); unit++) {
        for (int k = 0; k < width; k++) {
          contrast[k] = columns[k][unit] - line.gains[code] * totals[k];
        }
        double variance = Matrices.form(contrast, covariance, contrast);
        all += variance;
        outlying += probabilities[unit] * variance;
      }
    }
    return new LineError(allowance * score, allowance * (all - outlying), allowance * outlying);
  }

  /** Moves the effects and the variances, given the residuals and weights. */
  private void moveVariances(double[] point, double[] next, LineError line) {
    double score = line.areaScore();
    double information = 0;
    double regularSquares = line.regularSquares();
    double wideSquares = line.wideSquares();
    for (int code = 0; code < sample.areaCount(); code++) {
      int from = sample.start(code);
      int to = sample.end(code);
      double precision = Vectors.sum(weights, from, to);
      double total = Vectors.dot(weights, residuals, from, to);
      double damping = 1 / (1 + point[area] * precision);
      double spread = from == to ? 0 : point[area] * damping;
      next[firstEffect + code] = spread * total;
      next[firstSpread + code] = spread;
      score += damping * (damping * total * total - precision);
      information += Math.pow(damping * precision, 2);
      for (int unit = from; unit < to; unit++) {
        double error = residuals[unit] - spread * total;
        regularSquares += (1 - probabilities[unit]) * (error * error + spread);
        wideSquares += probabilities[unit] * (error * error + spread);
      }
    }
    double outliers = Vectors.sum(probabilities);
    double variance = Math.max(ZERO_VARIANCE, regularSquares / (sample.size() - outliers));
    double outlying = (wideSquares + PRIOR_SQUARE * variance) / (outliers + 1);
    next[area] = Math.max(0, point[area] + score / information);
    next[regular] = Math.log(variance);
    next[wide] = Math.log(Math.max(LEAST_RATIO * variance, outlying));
    next[share] = Math.log(Math.min(0.5, (outliers + 1) / (sample.size() + 1)));
  }

  private void setResiduals(double[] point) {
    double[] line = Arrays.copyOf(point, width);
    Vectors.scale(scale, line);
    sample.covariates().predict(line, residuals, 0, residuals.length);
    double[] response = sample.response();
    for (int unit = 0; unit < residuals.length; unit++) {
      residuals[unit] = (response[unit] - residuals[unit]) / scale;
    }
  }

  private void expect(double[] point) {
    double high = Math.exp(-point[regular]);
    double low = Math.exp(-point[wide]);
    double odds = Math.expm1(-point[share]) * Math.sqrt(high / low);
    for (int code = 0; code < sample.areaCount(); code++) {
      for (int unit = sample.start(code); unit < sample.end(code); unit++) {
        double error = residuals[unit] - point[firstEffect + code];
        double square = error * error + point[firstSpread + code];
        probabilities[unit] = 1 / (1 + odds * Math.exp(square * (low - high) / 2));
        weights[unit] = (1 - probabilities[unit]) * high + probabilities[unit] * low;
      }
    }
  }
}
