package org.linksae.unit.model.outcome;

import static org.linksae.unit.model.outcome.OutcomeDensity.BEND;
import static org.linksae.unit.model.outcome.OutcomeDensity.CROSS;
import static org.linksae.unit.model.outcome.OutcomeDensity.ROOT_BEND;
import static org.linksae.unit.model.outcome.OutcomeDensity.ROOT_SCORE;
import static org.linksae.unit.model.outcome.OutcomeDensity.SCORE;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.commons.math3.special.Gamma;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Covariates;
import org.linksae.data.DrawOrder;
import org.linksae.data.Notice;
import org.linksae.data.OutcomeFamily;
import org.linksae.data.Sample;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.quadrature.UnitDerivatives;
import org.linksae.unit.model.quadrature.UnitLikelihood;

/**
 * Discrete responses whose links are right. A unit of several trials counts as its cases, each with
 * y = 1, and its other trials. The only own parameter is the root of a negative binomial's
 * dispersion.
 */
class OutcomeLikelihood implements UnitLikelihood {
  /** A product of densities moves into the sum of their logarithms once it is this small. */
  static final double SMALL_PRODUCT = 1e-20;

  /** In unit scales. Past it, most areas have nothing but cases or none at all. */
  private static final double LARGEST_AREA_SCALE = 10;

  private static final double LEAST_START_ROOT = 0.05;

  /** The number of arrays that {@link #beginMemo} makes. */
  static final int MEMO = 2;

  final UnitDesign design;
  final Sample sample;
  final OutcomeFamily family;
  final boolean isDispersed;
  final double largest;

  /** By unit: its trials and effective weight; a y, with its weight; and the weight of y = 0. */
  final double[] trials;

  final double[] weights;
  final double[] values;
  final double[] times;
  final double[] zeroTimes;

  /** By unit: x'b and its exponential; and the probability of a wrong link. */
  final double[] etas;

  final double[] exps;
  final double[] rates;
  double[] coefficients = new double[0];
  OutcomeDensity density;

  /** By unit, the weighted log of its binomial coefficient or of 1 / y!. */
  private final double[] constants;

  private final boolean isPenalised;
  private final double steepest;

  OutcomeLikelihood(UnitDesign design, OutcomeModel model) {
    this.design = design;
    sample = design.sample();
    family = model.family();
    isDispersed = family == OutcomeFamily.NEGATIVE_BINOMIAL;
    isPenalised = model.isPenalised();
    steepest = model.steepest();
    int size = sample.size();
    trials = model.trials().length > 0 ? model.trials() : NewVectors.filled(size, 1);
    weights = design.effectiveWeights();
    values = sample.response().clone();
    times = weights.clone();
    zeroTimes = new double[size];
    constants = new double[size];
    for (int unit = 0; unit < size; unit++) {
      if (trials[unit] > 1) {
        double cases = Math.rint(values[unit] * trials[unit]);
        double others = trials[unit] - cases;
        values[unit] = 1;
        times[unit] = weights[unit] * cases;
        zeroTimes[unit] = weights[unit] * others;
        constants[unit] = logFactorial(trials[unit]) - logFactorial(cases) - logFactorial(others);
      }
      constants[unit] = weights[unit] * (constants[unit] - logFactorial(values[unit]));
    }
    largest = Vectors.maxAbs(values);
    etas = new double[size];
    exps = new double[size];
    rates = new double[size];
    density = OutcomeDensity.of(family, 0, largest);
  }

  private static double logFactorial(double count) {
    return count < 2 ? 0 : Gamma.logGamma(count + 1);
  }

  @Override
  public Start start(Execution execution) {
    return new OutcomeStart(this).find(execution);
  }

  /** Returns the mean response, kept half a case inside its range. */
  final double overallMean() {
    return (Vectors.dot(times, values) + 0.5) / (Vectors.dot(weights, trials) + 1);
  }

  @Override
  public int ownCount() {
    return isDispersed ? 1 : 0;
  }

  @Override
  public int channelCount() {
    return isDispersed ? 2 : 1;
  }

  @Override
  public final boolean staysInArea() {
    return true;
  }

  @Override
  public double penalty(double areaScale, int areaIndex, double[] gradient, DMatrixRMaj hessian) {
    return isPenalised ? Separation.penalty(this, gradient, hessian) : 0;
  }

  @Override
  public void moveInside(double[] own) {
    if (isDispersed) {
      own[0] = Math.max(LEAST_START_ROOT, own[0]);
    }
  }

  @Override
  public void normalise(double[] own) {
    if (isDispersed) {
      own[0] = Math.abs(own[0]);
    }
  }

  @Override
  public final double unitScale(double[] own) {
    return density.scale();
  }

  /** Returns the standard deviation of x'b, without any offset, in unit scales. */
  final double steepness(double[] slopes) {
    Covariates covariates = sample.covariates();
    double[] fitted = NewVectors.difference(covariates.predict(slopes), covariates.offset());
    return Math.sqrt(Vectors.variance(fitted)) / density.scale();
  }

  @Override
  public final boolean isTooSteep(double[] slopes) {
    return Double.isFinite(steepest) && steepness(slopes) > steepest;
  }

  @Override
  public final double largestAreaScale() {
    return LARGEST_AREA_SCALE * density.scale();
  }

  @Override
  public void moveTo(double[] coefficients, double[] own) {
    this.coefficients = coefficients;
    if (isDispersed) {
      density = OutcomeDensity.of(family, own[0], largest);
    }
  }

  @Override
  public double prepare(int from, int to) {
    sample.covariates().predict(coefficients, etas, from, to);
    double constant = Vectors.sum(constants, from, to);
    for (int unit = from; unit < to; unit++) {
      exps[unit] = OutcomeDensity.exp(etas[unit]);
      constant += times[unit] * density.constant(values[unit]);
    }
    return constant;
  }

  @Override
  public final double precision(int from, int to) {
    return density.precision(
        Vectors.dot(times, values, from, to), Vectors.dot(weights, trials, from, to));
  }

  @Override
  public final double residual(int unit) {
    return density.link((sample.response()[unit] * trials[unit] + 0.5) / (trials[unit] + 1))
        - etas[unit];
  }

  /** All four densities are log-concave in eta. */
  @Override
  public double logDensity(int from, int to, double[] shifts, double side) {
    if (side != 0) {
      return Double.NEGATIVE_INFINITY;
    }
    double growth = OutcomeDensity.exp(shifts[0]);
    boolean isBinomial = family.isBinomial();
    double log = 0;
    double product = 1;
    for (int unit = from; unit < to; unit++) {
      double eta = etas[unit] + shifts[0];
      double exp = exps[unit] * growth;
      double f = isBinomial && times[unit] == 1 ? density.relative(values[unit], eta, exp, 0) : 0;
      if (f > SMALL_PRODUCT) {
        product *= f;
        if (product < SMALL_PRODUCT) {
          log += Math.log(product);
          product = 1;
        }
      } else {
        log += times[unit] * density.logDensity(values[unit], eta, exp);
      }
      if (zeroTimes[unit] > 0) {
        log += zeroTimes[unit] * density.logDensity(0, eta, exp);
      }
    }
    return log + Math.log(product);
  }

  /** Starts an area's memo with exp(u) by node, and a workspace. */
  static void beginMemo(UnitDerivatives out) {
    out.memo = new double[MEMO][];
    out.memo[0] = Arrays.stream(out.shifts, 0, out.count).map(OutcomeDensity::exp).toArray();
    out.memo[1] = new double[OutcomeDensity.DERIVATIVES];
  }

  @Override
  public void differentiate(int unit, UnitDerivatives out) {
    if (out.memo.length == 0) {
      beginMemo(out);
    }
    double[] growths = out.memo[0];
    double[] by = out.memo[1];
    double[] scores = out.scores[0];
    double[] bends = out.byPredictor[0];
    double weight = times[unit];
    double rootBend = 0;
    for (int node = 0; node < out.count; node++) {
      density.differentiate(
          values[unit], etas[unit] + out.shifts[node], exps[unit] * growths[node], by);
      scores[node] = weight * by[SCORE];
      bends[node] = weight * by[BEND];
      if (isDispersed) {
        out.scores[1][node] = weight * by[ROOT_SCORE];
        out.byPredictor[1][node] = weight * by[CROSS];
        rootBend += out.weights[node] * by[ROOT_BEND];
      }
    }
    for (int node = 0; node < out.count && zeroTimes[unit] > 0; node++) {
      density.differentiate(0, etas[unit] + out.shifts[node], exps[unit] * growths[node], by);
      scores[node] += zeroTimes[unit] * by[SCORE];
      bends[node] += zeroTimes[unit] * by[BEND];
    }
    if (isDispersed) {
      out.curvature[1][1] = weight * rootBend;
      out.addOwnTerm(1, 0, 1);
    }
    out.trust = 1;
    setPull(unit, out);
  }

  /** Only survey weights need the pull. */
  final void setPull(int unit, UnitDerivatives out) {
    if (design.weights().length > 0) {
      out.pull = Vectors.dot(out.weights, out.scores[0], 0, out.count) / weights[unit];
    }
  }

  /**
   * A unit has no error to add to its x'b + u, so that is what a drawn sample holds. This draws the
   * response that is recorded for it, whether by a right link or a wrong one.
   */
  @Override
  public final LinkageDraw linkageDraw(DrawOrder order) {
    return (random, response, areaTotals) -> {
      for (int area : order.areas()) {
        for (int place = sample.start(area); place < sample.end(area); place++) {
          int unit = order.units()[place];
          double mean = drawMean(unit, response[unit] - etas[unit], random);
          response[unit] = density.draw(mean, trials[unit], random);
        }
      }
    };
  }

  /** Returns the mean and variance of the means of a record's pairs, and their mean variance. */
  double[] pairMoments(int unit, double effect) {
    double mean = density.mean(etas[unit] + effect);
    return new double[] {mean, 0, density.variance(mean)};
  }

  /** Draws the mean of the unit that a record's response belongs to. */
  double drawMean(int unit, double effect, RandomStream random) {
    return density.mean(etas[unit] + effect);
  }

  @Override
  public Optional<MismatchEstimates> mismatch(DMatrixRMaj covariance, double[] trust) {
    return Optional.empty();
  }

  @Override
  public final List<Notice> notices(double[] residuals, double[] trust) {
    return List.of();
  }
}
