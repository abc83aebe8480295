package org.linksae.unit.model.robust;

import java.util.function.DoubleUnaryOperator;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.AbsoluteMedian;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Huber;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Roots;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * Solves sum w x psi_q((y - x'b) / s) = 0, with Huber's psi tilted to the order q and s = median
 * |r| / 0.6745 (Breckling and Chambers, 1988). Under exchangeable linkage errors x is X*, and each
 * unit's squared scale gains its linkage variance: (41) of Salvati et al. (2021). Their (43) is an
 * alternative for s. One workspace for each thread.
 */
public final class MQuantileRegression {
  private static final int QUICK_STEPS = 25;

  /** The share of its IRLS weight that a clipped unit keeps in Newton's matrix. */
  private static final double CLIPPED_SHARE = 0.05;

  /** A scale this small beside the spread of the response is zero. */
  private static final double COLLAPSED = 1e-9;

  private static final double ROUNDING = 1e-14;

  /** The first step of the search for the logarithm of the scale (43). */
  private static final double SCALE_STEP = 0.05;

  /** A fitted line, in the sample's basis. */
  public record Line(double[] coefficients, double scale, boolean converged, int iterations) {}

  private final Sample sample;
  private final @Nullable ExchangeableDesign design;
  private final Covariates covariates;
  private final double[] priorWeights;
  private final double k;
  private final Settings settings;
  private final Execution execution;
  private final double[] residuals;
  private final double[] scores;
  private final double[] weights;

  private final double[] linkageVariances;

  /** Each unit's scale over s. */
  private final double[] widening;

  private final AbsoluteMedian median;
  private final Cholesky cholesky;
  private final FixedPoint solver;
  private final double leastScale;
  private boolean weightedScale;
  private double order;
  private double scale;

  public MQuantileRegression(
      Sample sample,
      @Nullable ExchangeableDesign design,
      double[] priorWeights,
      double k,
      Settings settings,
      Execution execution) {
    this.sample = sample;
    this.design = design;
    this.priorWeights = priorWeights;
    this.k = k;
    this.settings = settings;
    this.execution = execution;
    covariates = design == null ? sample.covariates() : design.expected();
    int width = covariates.width();
    residuals = new double[sample.size()];
    scores = new double[sample.size()];
    weights = design == null ? priorWeights : new double[sample.size()];
    widening = design == null ? new double[0] : new double[sample.size()];
    linkageVariances = new double[widening.length];
    median = new AbsoluteMedian(sample.size());
    cholesky = new Cholesky(width);
    double[] unbounded = NewVectors.filled(width, Double.NEGATIVE_INFINITY);
    solver = new FixedPoint(unbounded);
    leastScale = COLLAPSED * typicalGap();
  }

  /** Chooses the scale (43) in place of the median absolute residual, and returns this. */
  public MQuantileRegression withWeightedScale(boolean weightedScale) {
    this.weightedScale = weightedScale;
    return this;
  }

  /** Returns Huber's regression of a sample as a start for another fit. */
  public static Line start(
      Sample sample, @Nullable ExchangeableDesign design, double k, Execution execution) {
    Settings rough = Settings.defaults().withConvergence(1e-2, 200);
    double[] equal = NewVectors.filled(sample.size(), 1);
    return new MQuantileRegression(sample, design, equal, k, rough, execution).central();
  }

  /** The median gap between unequal neighbours, which neither ties nor outliers can move far. */
  private double typicalGap() {
    double[] response = sample.response();
    for (int unit = 1; unit < response.length; unit++) {
      residuals[unit] = response[unit] - response[unit - 1];
      scores[unit] = residuals[unit] == 0 ? 0 : 1;
    }
    return median.scale(residuals, scores, 0, response.length);
  }

  /** Fits the order 1/2, starting from least squares. */
  public Line central() {
    double[] start = sample.leastSquares();
    order = 0.5;
    return weightedScale ? solveWithScale(start) : solve(start, true, settings.maxIterations());
  }

  /** Fits an order from a nearby start. */
  public Line fit(double order, double[] start) {
    this.order = order;
    return weightedScale ? solveWithScale(start) : solveNearby(start);
  }

  /**
   * Solves (43), s^2 = sum W r^2 / sum W, with the line refitted at each s. A unit's W jumps as the
   * line passes it, so that iterating need not settle. A bracket closes on the root or the jump.
   */
  private Line solveWithScale(double[] start) {
    Line[] line = {new Line(start, Double.NaN, false, 0)};
    DoubleUnaryOperator excess =
        logScale -> {
          scale = Math.exp(logScale);
          line[0] = solveNearby(line[0].coefficients());
          return Math.log(weightedSquare()) / 2 - logScale;
        };
    setResiduals(start);
    scale = Math.sqrt(Vectors.dot(residuals, residuals) / residuals.length);
    double near = Math.log(weightedSquare()) / 2;
    double low = near - SCALE_STEP;
    double high = near + SCALE_STEP;
    while (excess.applyAsDouble(low) < 0) {
      low -= high - low;
    }
    while (excess.applyAsDouble(high) > 0) {
      high += high - low;
    }
    scale = Math.exp(Roots.between(excess::applyAsDouble, low, high, settings.tolerance()));
    return solveNearby(line[0].coefficients());
  }

  /** Returns sum W r^2 / sum W, where W = psi_q(z) / z at z = r / sqrt(s^2 + v). */
  private double weightedSquare() {
    double squares = 0;
    double total = 0;
    for (int unit = 0; unit < residuals.length; unit++) {
      double residual = residuals[unit];
      double limit = k * Math.sqrt(scale * scale + (design == null ? 0 : linkageVariances[unit]));
      double weight = Huber.tilt(residual, order) * Huber.weight(residual, limit);
      squares += weight * residual * residual;
      total += weight;
    }
    return squares / total;
  }

  /** By Newton's method, and if that stalls by reweighting. */
  private Line solveNearby(double[] start) {
    Line quick = solve(start, false, Math.min(QUICK_STEPS, settings.maxIterations()));
    return quick.converged() ? quick : solve(start, true, settings.maxIterations());
  }

  private Line solve(double[] start, boolean reweighting, int mostSteps) {
    double[] coefficients = start.clone();
    boolean[] factored = {false};
    FixedPoint.Mapping mapping =
        (point, next) -> {
          setResiduals(point);
          if (!weightedScale) {
            scale = median.scale(residuals, priorWeights, 0, residuals.length);
          }
          setScores();
          if (!(scale > leastScale + ROUNDING * Vectors.maxAbs(point))) {
            LinksaeException.require(!reweighting || !Double.isFinite(scale), zeroScale());
            return false;
          }
          double[] step = covariates.matrix().totals(scores);
          if (reweighting || !factored[0]) {
            factored[0] = cholesky.factor(slopeMatrix(reweighting ? 1 : CLIPPED_SHARE));
          }
          if (factored[0]) {
            advance(point, step, next);
          }
          return factored[0];
        };
    FixedPoint.Outcome outcome = solver.solve(mapping, coefficients, 0, mostSteps);
    return new Line(coefficients, scale, outcome.converged(), outcome.iterations());
  }

  /** Stands still once the step is small beside the present scale, which ends the iteration. */
  private void advance(double[] point, double[] step, double[] next) {
    cholesky.solve(step);
    double small = settings.tolerance() * scale + ROUNDING * Math.sqrt(Vectors.dot(point, point));
    System.arraycopy(point, 0, next, 0, point.length);
    if (!(Vectors.dot(step, step) <= small * small)) {
      Vectors.addScaled(1, step, next);
    }
  }

  /** Returns the message for a robust scale of zero. */
  public static String zeroScale() {
    return "Half or more of the responses lie exactly on one line, so the robust scale of the "
        + "residuals is zero. If most responses are tied, at zero say, model the others alone, or "
        + "use the EBLUP.";
  }

  /** Computes the residuals and scores of a fitted line, and returns this. */
  public MQuantileRegression evaluate(double order, Line line) {
    this.order = order;
    scale = line.scale();
    setResiduals(line.coefficients());
    setScores();
    return this;
  }

  private void setResiduals(double[] coefficients) {
    execution.checkpoint();
    int size = residuals.length;
    double[] response = sample.response();
    covariates.predict(coefficients, residuals, 0, size);
    for (int unit = 0; unit < size; unit++) {
      residuals[unit] = response[unit] - residuals[unit];
    }
    if (design != null) {
      ExchangeableDesign.Moments moments = design.at(coefficients);
      sample.covariates().predict(coefficients, linkageVariances, 0, size);
      for (int unit = 0; unit < size; unit++) {
        linkageVariances[unit] = moments.variance(unit, linkageVariances[unit]);
      }
    }
  }

  private void setScores() {
    int size = residuals.length;
    double tilt = 2 * order - 1;
    double limit = k * scale;
    if (design == null) {
      for (int unit = 0; unit < size; unit++) {
        double clipped = Huber.clip(residuals[unit], limit);
        scores[unit] = weights[unit] * (clipped + tilt * Math.abs(clipped));
      }
      return;
    }
    for (int unit = 0; unit < size; unit++) {
      double inflation = 1 + linkageVariances[unit] / (scale * scale);
      widening[unit] = Math.sqrt(inflation);
      weights[unit] = priorWeights[unit] / inflation;
      double clipped = Huber.clip(residuals[unit], limit * widening[unit]);
      scores[unit] = weights[unit] * (clipped + tilt * Math.abs(clipped));
    }
  }

  /** Returns the derivative of a unit's score, where a clipped one keeps a share of its weight. */
  public double slope(int unit, double clippedShare) {
    double limit = k * scale * (design == null ? 1 : widening[unit]);
    double size = Math.abs(residuals[unit]);
    double tilted = weights[unit] * Huber.tilt(residuals[unit], order);
    return size <= limit ? tilted : tilted * clippedShare * limit / size;
  }

  /** Overwrites the scores, which the caller has used by then. */
  private DMatrixRMaj slopeMatrix(double clippedShare) {
    for (int unit = 0; unit < scores.length; unit++) {
      scores[unit] = slope(unit, clippedShare);
    }
    return covariates.matrix().products(scores);
  }

  /** Returns each unit's weighted psi after {@link #evaluate}. The array is reused. */
  public double[] scores() {
    return scores;
  }

  /** Returns each unit's weight after {@link #evaluate}, apart from psi. The array is reused. */
  public double[] weights() {
    return weights;
  }
}
