package org.linksae.unit.model.robust.reblup;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Huber;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.robust.MQuantileRegression;
import org.linksae.unit.robust.RobustOptions;

/**
 * The robust ML II equations of Sinha and Rao (2009), with the linkage variances v of Salvati et
 * al. (2021), (26) and (28). With t = U^1/2 psi(U^-1/2 r) and U = diag(V), they are X'V^-1 t = 0
 * and t'V^-1 V_l V^-1 t = K tr(V^-1 V_l). An area's V = s2u 11' + diag(1 / w) is inverted by
 * Sherman-Morrison. The coefficients move by reweighting, the variances by Fisher scoring. The
 * variance equations may have a Huber constant of their own.
 */
final class RobustEquations {
  /** Without linkage errors, a unit variance of this share of the starting one is zero. */
  private static final double ZERO_SHARE = 1e-18;

  /** With them, the unit variance stops at this share of their mean variance. */
  private static final double LEAST_LINKAGE_SHARE = 1e-3;

  /** The parameters are b, s2u and s2e. */
  record Root(double[] parameters, boolean unitAtBound, FixedPoint.Outcome outcome) {}

  private final Sample sample;
  private final UnitDesign design;
  private final Execution execution;
  private final Covariates covariates;
  private final double k;
  private final double varianceK;
  private final double consistency;
  private final int width;
  private final double scale;
  private final double leastUnitVariance;
  private final double[] coefficients;
  private double[] precisions;
  private final double[] scores;

  /** The scores of the variance equations, which are the same array if the constants are equal. */
  private final double[] varianceScores;

  private final double[] weights;

  /** Minus each area's gain. */
  private final double[] areaFactors;

  private final DMatrixRMaj step;

  private double areaScore;
  private double unitScore;
  private double areaArea;
  private double areaUnit;
  private double unitUnit;

  private RobustEquations(
      UnitDesign design, RobustOptions options, double[] start, Execution execution) {
    sample = design.sample();
    this.design = design;
    k = options.k();
    varianceK = options.varianceK().orElse(k);
    this.execution = execution;
    covariates = design.expected();
    consistency = Huber.normalSquare(varianceK);
    width = covariates.width();
    scale = Math.sqrt(start[width] + start[width + 1]);
    coefficients = Arrays.copyOf(start, width);
    precisions = design.linkageVariances(coefficients);
    scores = new double[sample.size()];
    varianceScores = varianceK == k ? scores : new double[sample.size()];
    weights = new double[sample.size()];
    areaFactors = new double[sample.areaCount()];
    step = new DMatrixRMaj(width, 1);

    double least =
        Math.max(ZERO_SHARE * scale * scale, LEAST_LINKAGE_SHARE * Vectors.mean(precisions));
    // The bound depends on the start, so a refit from a fit at its bound keeps that one.
    leastUnitVariance = start[width + 1] < 2 * least ? start[width + 1] : least;
  }

  /** Starts from these parameters or, without any, from Huber's regression. */
  static Root solve(
      UnitDesign design,
      double[] start,
      RobustOptions options,
      Settings settings,
      Execution execution) {
    double[] first = start;
    if (start.length == 0) {
      MQuantileRegression.Line line =
          MQuantileRegression.start(design.sample(), design.linkage(), options.k(), execution);
      double square = line.scale() * line.scale();
      first = NewVectors.joined(line.coefficients(), 0.25 * square, 0.75 * square);
    }
    return new RobustEquations(design, options, first, execution).solve(first, settings);
  }

  /** The point is b / s, s2u / s^2 and log(s2e / s^2), where s is the starting scale. */
  private Root solve(double[] start, Settings settings) {
    double square = scale * scale;
    double[] point = Arrays.copyOf(coefficients, width + 2);
    Vectors.scale(1 / scale, point);
    double tolerance = Math.max(settings.tolerance(), 1e-14 * Vectors.maxAbs(point));
    double[] bounds = new double[width + 2];
    Arrays.fill(bounds, 0, width, Double.NEGATIVE_INFINITY);
    bounds[width + 1] = Math.log(leastUnitVariance / square);
    point[width] = start[width] / square;
    point[width + 1] = Math.max(bounds[width + 1], Math.log(start[width + 1] / square));
    FixedPoint.Outcome outcome =
        new FixedPoint(bounds).solve(this::advance, point, tolerance, settings.maxIterations());
    Arrays.setAll(coefficients, column -> scale * point[column]);
    double unitVariance = square * Math.exp(point[width + 1]);
    LinksaeException.require(
        unitVariance > 100 * ZERO_SHARE * square,
        "The robust unit variance is zero: most responses are tied within their areas, or lie "
            + "exactly on a line. Model the other responses alone, or use the EBLUP.");
    return new Root(
        NewVectors.joined(coefficients, square * point[width], unitVariance),
        unitVariance < 1.01 * leastUnitVariance,
        outcome);
  }

  private boolean advance(double[] point, double[] next) {
    execution.checkpoint();
    double square = scale * scale;
    Arrays.setAll(coefficients, column -> scale * point[column]);
    double area = square * point[width];
    double unit = square * Math.exp(point[width + 1]);
    accumulate(area, unit);
    DMatrixRMaj gradient = DMatrixRMaj.wrap(width, 1, covariates.matrix().totals(scores));
    if (!CommonOps_DDRM.solve(slope(), gradient, step)) {
      return false;
    }
    for (int column = 0; column < width; column++) {
      next[column] = point[column] + step.get(column) / scale;
    }
    double determinant = areaArea * unitUnit - areaUnit * areaUnit;
    double areaStep = (unitUnit * areaScore - areaUnit * unitScore) / determinant;
    double unitStep = (areaArea * unitScore - areaUnit * areaScore) / determinant;
    if (areaStep < -area) {
      areaStep = -area;
      unitStep = (unitScore + areaUnit * area) / unitUnit;
    }
    // Bounding the ratio keeps the unit variance positive; the area variance then follows it.
    double bounded = Math.max(Math.max(unit / 10, leastUnitVariance), unit + unitStep);
    if (bounded > unit + unitStep) {
      areaStep = (areaScore - areaUnit * (bounded - unit)) / areaArea;
    }
    next[width] = Math.max(0, area + areaStep) / square;
    next[width + 1] = Math.log(bounded / square);
    return true;
  }

  private void accumulate(double areaVariance, double unitVariance) {
    double[] response = sample.response();
    if (design.linkage() == null) {
      Arrays.fill(precisions, unitVariance);
    } else {
      precisions = design.unitVariances(unitVariance, 1, design.linkageVariances(coefficients));
    }
    covariates.predict(coefficients, scores, 0, scores.length);
    for (int unit = 0; unit < scores.length; unit++) {
      double residual = response[unit] - scores[unit];
      double spread = Math.sqrt(precisions[unit] + areaVariance);
      double weight = Huber.weight(residual, k * spread);
      if (varianceK != k) {
        varianceScores[unit] = Huber.clip(residual, varianceK * spread);
      }
      precisions[unit] = 1 / precisions[unit];
      scores[unit] = weight * residual;
      weights[unit] = weight * precisions[unit];
    }
    areaScore = 0;
    unitScore = 0;
    areaArea = 0;
    areaUnit = 0;
    unitUnit = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      addArea(area, areaVariance);
    }
  }

  /** Returns minus the derivative of X'V^-1 t by the coefficients, at fixed Huber weights. */
  private DMatrixRMaj slope() {
    double[][] precisionTotals = new double[areaFactors.length][];
    double[][] weightTotals = new double[areaFactors.length][];
    for (int area = 0; area < areaFactors.length; area++) {
      precisionTotals[area] = sample.totals(area, precisions, covariates);
      weightTotals[area] = sample.totals(area, weights, covariates);
    }
    DMatrixRMaj slope = covariates.matrix().products(weights);
    Matrices.addOuters(areaFactors, precisionTotals, weightTotals, slope);
    return slope;
  }

  /** Turns an area's t into V^-1 t, and returns sum w t. */
  private double whiten(double[] values, double gain, int from, int to) {
    double total = Vectors.dot(precisions, values, from, to);
    for (int unit = from; unit < to; unit++) {
      values[unit] = precisions[unit] * (values[unit] - gain * total);
    }
    return total;
  }

  /** Adds an area's terms, and whitens its scores. */
  private void addArea(int area, double areaVariance) {
    int from = sample.start(area);
    int to = sample.end(area);
    double first = Vectors.sum(precisions, from, to);
    double second = Vectors.dot(precisions, precisions, from, to);
    double damping = 1 / (1 + areaVariance * first);
    double gain = areaVariance * damping;
    double total = whiten(varianceScores, gain, from, to);
    if (varianceK != k) {
      whiten(scores, gain, from, to);
    }
    double third = 0;
    for (int unit = from; unit < to; unit++) {
      third += precisions[unit] * precisions[unit] * precisions[unit];
    }
    areaScore += damping * (damping * total * total / consistency - first);
    unitScore +=
        Vectors.dot(varianceScores, varianceScores, from, to) / consistency - first + gain * second;
    areaArea += first * first * damping * damping;
    areaUnit += second * damping * damping;
    unitUnit += second - 2 * gain * third + gain * gain * second * second;
    areaFactors[area] = -gain;
  }
}
