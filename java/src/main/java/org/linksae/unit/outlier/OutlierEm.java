package org.linksae.unit.outlier;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.robust.AreaLines;
import org.linksae.unit.robust.EmIteration;
import org.linksae.unit.robust.MQuantileRegression;
import org.linksae.unit.robust.NormalErrors;
import org.linksae.unit.robust.RobustOptions;

/**
 * EM for the model N2 of Gershunskaya and Lahiri (2018), whose unit errors are N(0, s1) or, with
 * probability pi, N(0, s2). The E-step is variational: a unit's outlier probability z takes the
 * area effect to be N(v, C). Given z, the coefficients and effects are the weighted BLUE and BLUP
 * with w = (1 - z) / s1 + z / s2.
 *
 * <p>On clean data the two components cannot be told apart. So s2 is at least 4 s1, pi is at most a
 * half, and both are estimated as if one more outlier of three standard deviations had been seen.
 */
final class OutlierEm {
  private static final double LEAST_RATIO = 4;
  private static final double PRIOR_SQUARE = 9;
  private static final double ZERO_VARIANCE = 1e-16;

  final double[] coefficients;
  final double[] effects;
  final double[] probabilities;
  final NormalErrors errors;
  final FixedPoint.Outcome outcome;
  private final Sample sample;
  private final Execution execution;
  private final int width;
  private final double scale;

  /** In units of the starting scale: residuals from the line, and weights. */
  private final double[] residuals;

  private final double[] weights;
  private final CrossProducts products = new CrossProducts();

  /** The places in a point that follow the coefficients: s2u, log s1, log s2, log pi, v and C. */
  private final int area;

  private final int regular;
  private final int wide;
  private final int share;
  private final int firstEffect;
  private final int firstSpread;

  OutlierEm(UnitData data, Settings settings, Execution execution) {
    this.execution = execution;
    sample = data.sample();
    width = sample.covariates().width();
    area = width;
    regular = width + 1;
    wide = width + 2;
    share = width + 3;
    firstEffect = width + 4;
    firstSpread = firstEffect + sample.areaCount();
    probabilities = new double[sample.size()];
    residuals = new double[sample.size()];
    weights = new double[sample.size()];
    MQuantileRegression.Line start =
        MQuantileRegression.start(sample, null, RobustOptions.defaults().k(), execution);
    scale = start.scale();
    double[] point = Arrays.copyOf(start.coefficients(), firstSpread + sample.areaCount());
    Vectors.scale(1 / scale, point);

    point[area] = 0.25;
    point[wide] = Math.log(PRIOR_SQUARE);
    point[share] = Math.log(0.05);

    double[] bounds = new double[point.length];
    Arrays.fill(bounds, 0, firstSpread, Double.NEGATIVE_INFINITY);
    bounds[area] = 0;
    outcome = EmIteration.solve(this::advance, point, bounds, settings);
    LinksaeException.require(
        Math.exp(point[regular]) > 100 * ZERO_VARIANCE,
        "The variance of the regular units is zero: most responses are tied within their areas, or "
            + "lie exactly on a line. Model the other responses alone, or use the EBLUP.");
    coefficients = Arrays.copyOf(point, width);
    Vectors.scale(scale, coefficients);
    effects = new double[AreaLines.count(data)];
    for (int code = 0; code < sample.areaCount(); code++) {
      effects[code] = point[area] > 0 ? scale * point[firstEffect + code] : 0;
    }
    double square = scale * scale;
    errors =
        new NormalErrors(
            square * point[area],
            square * Math.exp(point[regular]),
            square * Math.exp(point[wide]),
            Math.exp(point[share]));
  }

  private boolean advance(double[] point, double[] next) {
    execution.checkpoint();
    setResiduals(point);
    expect(point);
    if (!moveCoefficients(point, next)) {
      return false;
    }
    setResiduals(next);
    double score = 0;
    double information = 0;
    double regularSquares = 0;
    double wideSquares = 0;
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
    return true;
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

  /** Generalised least squares, given the weights and the area variance. */
  private boolean moveCoefficients(double[] point, double[] next) {
    double[][] columns = Arrays.copyOf(sample.covariates().columns(), width + 1);
    columns[width] = residuals;
    DMatrixRMaj normal = new DMatrixRMaj(width + 1, width + 1);
    products.add(columns, weights, 0, weights.length, normal);
    double[] totals = new double[width + 1];
    for (int code = 0; code < sample.areaCount(); code++) {
      int from = sample.start(code);
      int to = sample.end(code);
      Arrays.setAll(totals, k -> Vectors.dot(weights, columns[k], from, to));
      double spread = point[area] / (1 + point[area] * Vectors.sum(weights, from, to));
      Matrices.addOuter(-spread, totals, normal);
    }
    Cholesky cholesky = new Cholesky(width);
    if (!cholesky.factor(normal)) {
      return false;
    }
    System.arraycopy(normal.data, width * (width + 1), next, 0, width);
    cholesky.solve(next);
    Vectors.addScaled(1, point, next, 0, width);
    return true;
  }
}
