package org.linksae.unit.model.normal.intercept;

import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Notice;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * Pseudo-REML or pseudo-ML under exchangeable linkage errors (Salvati et al., 2021, section 3): the
 * likelihood equations of the nested error model with X* for X, and with the linkage variances v
 * held at the current coefficients. Solved by accelerated Fisher scoring.
 */
public final class ExchangeableFitter {
  /** Units with safe links need a positive unit variance; this share of the total stands for 0. */
  public static final double LEAST_UNIT_SHARE = 1e-7;

  /** Products from weights that are further off than this would slow the scoring down. */
  private static final double MOST_DRIFT = 0.1;

  /** A fit that leans on the products more than this would converge less exactly on old ones. */
  private static final double MOST_SENSITIVITY = 0.005;

  private final boolean restricted;
  private final int width;
  private final ExchangeableScore score;
  private final Cholesky cholesky;
  private final DMatrixRMaj covariance;
  private final double[] origin;
  private final double[] scales;
  private final double[] step;
  private final double[] leverage = new double[2];
  private final Sample sample;
  private final double[] point;

  /** The point at which the products within areas were last taken; at first, none. */
  private double[] productsPoint = new double[0];

  /**
   * Starts from b, s2u and s2e. If {@code pooled}, that s2e still includes the linkage variances.
   */
  ExchangeableFitter(
      Sample sample,
      ExchangeableDesign design,
      boolean restricted,
      double[] start,
      boolean pooled,
      Execution execution) {
    this.sample = sample;
    this.restricted = restricted;
    width = start.length - 2;
    origin = Arrays.copyOf(start, width);
    score = new ExchangeableScore(sample, design, execution);
    cholesky = new Cholesky(width);
    covariance = new DMatrixRMaj(width, width);
    step = new double[width + 1];
    double linkageVariance = Vectors.mean(design.variances(origin));
    double total = start[width + 1] + (pooled ? 0 : linkageVariance);
    scales = NewVectors.filled(width + 2, Math.sqrt(total + start[width]));
    scales[width] = start[width] + total * sample.sampledAreas() / sample.size();
    scales[width + 1] = total;
    point = new double[width + 2];
    point[width] = start[width] / scales[width];
    point[width + 1] =
        pooled ? Math.max(0.1, 1 - linkageVariance / total) : start[width + 1] / total;
  }

  /** Warns if s2e is zero beside {@code total}, the mean of the unit and linkage variances. */
  public static List<Notice> notices(double unitVariance, double total) {
    return unitVariance > 100 * LEAST_UNIT_SHARE * total
        ? List.of()
        : List.of(
            Notice.of(
                "The unit variance is estimated at zero: the given mismatch rates explain all the "
                    + "scatter in the data, or more. Check that they are not too high."));
  }

  FixedPoint.Outcome solve(Settings settings) {
    double[] bounds = new double[width + 2];
    Arrays.fill(bounds, 0, width, Double.NEGATIVE_INFINITY);
    bounds[width + 1] = LEAST_UNIT_SHARE;
    return new FixedPoint(bounds)
        .solve(
            (from, next) -> advance(from, next, settings.tolerance()),
            point,
            settings.tolerance(),
            settings.maxIterations());
  }

  /** Returns b, s2u and s2e where the solution stands. */
  double[] parameters() {
    return parameters(point);
  }

  private double[] parameters(double[] at) {
    double[] parameters = Arrays.copyOf(origin, at.length);
    Arrays.setAll(parameters, k -> parameters[k] + scales[k] * at[k]);
    return parameters;
  }

  /**
   * One scoring step, in units of {@code scales}. It keeps the last products within areas, unless
   * their error would show beside the step and the tolerance.
   */
  private boolean advance(double[] from, double[] next, double tolerance) {
    double[] at = parameters(from);
    score.moveTo(Arrays.copyOf(at, width), at[width + 1]);
    double drift = drift(from);
    double sensitivity = drift < MOST_DRIFT ? sensitivity() : Double.POSITIVE_INFINITY;
    if (sensitivity < MOST_SENSITIVITY && step(score.at(at[width]), from, next)) {
      double length = Vectors.maxAbs(NewVectors.difference(next, from));
      if (drift * sensitivity < Math.max(length, tolerance / 10)) {
        return true;
      }
    }
    score.takeProducts();
    productsPoint = from.clone();
    return step(score.at(at[width]), from, next);
  }

  /** Returns about the relative change in w since the products were taken. */
  private double drift(double[] to) {
    if (productsPoint.length == 0) {
      return Double.POSITIVE_INFINITY;
    }
    double[] change = NewVectors.difference(to, productsPoint);
    double weight = score.typicalWeight();
    double shift = scales[0] * Math.sqrt(weight * Vectors.dot(change, change, 0, width));
    return shift + weight * scales[width + 1] * Math.abs(change[width + 1]);
  }

  /**
   * Returns the relative error in the variances for each such error in the products, which enter
   * only REML's leverages: p / n, plus the sum of l (1 - l) over the areas' number, where l is a
   * direction's share of information from within areas. It uses the last step's covariance.
   */
  private double sensitivity() {
    DMatrixRMaj shares =
        CommonOps_DDRM.mult(covariance, Matrices.leading(score.within(), width), null);
    double mixed =
        CommonOps_DDRM.trace(shares)
            - Matrices.traceOfProduct(shares, CommonOps_DDRM.transpose(shares, null));
    return (double) width / sample.size() + Math.abs(mixed) / sample.sampledAreas();
  }

  private boolean step(ExchangeableScore.Sums sums, double[] from, double[] next) {
    double area = scales[width] * from[width];
    double unit = scales[width + 1] * from[width + 1];
    if (!cholesky.factor(sums.normal())) {
      return false;
    }
    cholesky.invert(covariance);
    System.arraycopy(sums.normal().data, width * (width + 1), step, 0, width);
    cholesky.solve(step);
    step[width] = -1;
    for (int k = 0; k < width; k++) {
      next[k] = from[k] + step[k] / scales[k];
    }
    leverage[0] = Matrices.traceOfProduct(covariance, sums.byArea());
    leverage[1] = Matrices.traceOfProduct(covariance, sums.byUnit());
    double areaScore = varianceScore(sums.byArea(), sums.traces()[0], leverage[0]);
    double unitScore = varianceScore(sums.byUnit(), sums.traces()[1], leverage[1]);
    double[] information = sums.information();
    VarianceUncertainty inverse =
        VarianceUncertainty.of(information[0], information[1], information[2], 0, 0);
    double areaStep = inverse.areaArea() * areaScore + inverse.areaUnit() * unitScore;
    double unitStep = inverse.areaUnit() * areaScore + inverse.unitUnit() * unitScore;
    // A variance that would cross its bound stops there, and the other is solved given that.
    double leastUnitStep = Math.max(unit / 10, LEAST_UNIT_SHARE * scales[width + 1]) - unit;
    if (areaStep < -area) {
      areaStep = -area;
      unitStep = (unitScore - information[1] * areaStep) / information[2];
    }
    if (unitStep < leastUnitStep) {
      unitStep = leastUnitStep;
      areaStep = Math.max(-area, (areaScore - information[1] * unitStep) / information[0]);
    }
    next[width] = (area + areaStep) / scales[width];
    next[width + 1] = (unit + unitStep) / scales[width + 1];
    return true;
  }

  private double varianceScore(DMatrixRMaj products, double trace, double lost) {
    return (Matrices.form(step, products, step) - trace + (restricted ? lost : 0)) / 2;
  }

  InterceptEstimates result(FixedPoint.Outcome outcome) {
    double[] at = parameters();
    double[] coefficients = Arrays.copyOf(at, width);
    double area = at[width];
    score.moveTo(coefficients, at[width + 1]);
    score.takeProducts();
    ExchangeableScore.Sums sums = score.at(area);
    LinksaeException.require(
        step(sums, point, new double[point.length]),
        "The mismatch rates leave too little of the covariates to estimate the coefficients.");
    double deviance =
        score.logDeterminant(area)
            + sums.normal().get(width, width)
            + (sample.size() - (restricted ? width : 0)) * Normal.LOG_TWO_PI
            + (restricted ? cholesky.logDeterminant() + sample.basis().logDeterminantShift() : 0);
    double[] information = sums.information();
    return new InterceptEstimates(
        coefficients,
        covariance,
        area,
        at[width + 1],
        VarianceUncertainty.of(
            information[0],
            information[1],
            information[2],
            restricted ? 0 : leverage[0],
            restricted ? 0 : leverage[1]),
        -deviance / 2,
        outcome);
  }
}
