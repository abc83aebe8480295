package org.linksae.unit.model.robust.mquantile;

import java.util.Arrays;
import java.util.function.Supplier;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.MismatchModel;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.DesignMatrix;
import org.linksae.numeric.EmIteration;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Huber;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.ManyCovariates;
import org.linksae.unit.model.robust.LinkWeights;
import org.linksae.unit.model.robust.MQuantileRegression;
import org.linksae.unit.model.robust.RateError;

/**
 * The mixture of Fabrizi, Salvati and Slawski (2024), (9) and (22), at one order, fitted by EM. A
 * right link has the density exp(-rho((y - x'b) / s)) / s, with Huber's loss rho tilted to the
 * order; a wrong one has that of {@link WrongLinkDensity}.
 */
final class MismatchMixture implements RateError {

  /** This many links of either kind are added to the sample, so that no rate sticks at 0 or 1. */
  private static final double PRIOR_LINKS = 0.05;

  final MismatchModel model;
  final LinkWeights links;
  final double[] rates;
  final FixedPoint.Outcome outcome;

  /** The coefficients, the scale and alpha. */
  final double[] parameters;

  private final Sample sample;
  private final Execution execution;
  private final double k;
  private final int width;
  private final double startScale;

  private final double order;
  private final double[] wrongDensity;
  private final double[] residuals;
  private final double[] work;
  private final double[] alpha;

  private double scale;
  private final Supplier<DMatrixRMaj> covariance = new Lazy<>(this::rateCovariance);

  /** Starts from these parameters, if there are any, and without settings stays there. */
  MismatchMixture(
      Sample sample,
      MismatchModel model,
      WrongLinkDensity wrong,
      double k,
      double[] start,
      @Nullable Settings settings,
      Execution execution) {
    this.sample = sample;
    this.model = model;
    this.k = k;
    this.execution = execution;
    int size = sample.size();
    width = sample.covariates().width();
    links = new LinkWeights(new double[size], new double[size], false);
    rates = new double[size];
    residuals = new double[size];
    work = new double[size];
    order = wrong.order();
    wrongDensity = wrong.density();
    double[] first = start.length > 0 ? start : firstGuess();
    startScale = first[width];
    alpha = Arrays.copyOfRange(first, width + 1, first.length);
    double[] point = Arrays.copyOf(Arrays.copyOf(first, width), first.length);
    Vectors.scale(1 / startScale, point);
    System.arraycopy(alpha, 0, point, width + 1, alpha.length);

    double[] unbounded = NewVectors.filled(point.length, Double.NEGATIVE_INFINITY);
    outcome =
        settings == null
            ? FixedPoint.Outcome.GIVEN
            : EmIteration.solve(
                this::advance, point, unbounded, settings.tolerance(), settings.maxIterations());
    expect(point);
    parameters = NewVectors.joined(Arrays.copyOf(point, width + 1), alpha);
    Vectors.scale(startScale, parameters, 0, width);
    parameters[width] = scale;
  }

  /** Returns whether the fit has run off to a few units that it fits exactly. */
  boolean collapsed() {
    return !(scale > 1e-6 * startScale && Vectors.sum(links.match()) > width + 1);
  }

  /** Returns this, unless it has collapsed. */
  MismatchMixture checked() {
    LinksaeException.require(
        !collapsed(),
        "The mixture takes all links for wrong, except a few that fit exactly. Tied responses or "
            + "weak covariates do this: give the mismatch rate, or mark safe links.");
    return this;
  }

  MQuantileRegression.Line line() {
    return new MQuantileRegression.Line(
        Arrays.copyOf(parameters, width), scale, outcome.converged(), outcome.iterations());
  }

  private double[] firstGuess() {
    MQuantileRegression.Line line = MQuantileRegression.start(sample, null, k, execution);
    return NewVectors.joined(
        NewVectors.joined(line.coefficients(), line.scale()), model.start(0.2));
  }

  /** The E-step at the point b / s0, log(s / s0) and alpha. */
  private void expect(double[] point) {
    execution.checkpoint();
    double[] coefficients = Arrays.copyOf(point, width);
    Vectors.scale(startScale, coefficients);
    scale = startScale * Math.exp(point[width]);
    System.arraycopy(point, width + 1, alpha, 0, alpha.length);
    model.normalise(alpha);
    model.rates(alpha, rates, 0, rates.length);
    sample.covariates().predict(coefficients, residuals, 0, residuals.length);
    for (int unit = 0; unit < rates.length; unit++) {
      double residual = (sample.response()[unit] - residuals[unit]) / scale;
      double right = (1 - rates[unit]) * WrongLinkDensity.shape(residual, order, k) / scale;
      double match = rates[unit] == 0 ? 1 : right / (right + rates[unit] * wrongDensity[unit]);
      residuals[unit] = residual;
      links.match()[unit] = match;
      links.slope()[unit] =
          -match * (1 - match) * Huber.tilt(residual, order) * Huber.clip(residual, k) / scale;
    }
  }

  private boolean advance(double[] point, double[] next) {
    expect(point);
    double[] match = links.match();
    DesignMatrix design = sample.covariates().matrix();
    Arrays.setAll(
        work,
        unit ->
            match[unit] * Huber.tilt(residuals[unit], order) * Huber.weight(residuals[unit], k));

    Cholesky cholesky = new Cholesky(width);
    if (!cholesky.factor(design.products(work))) {
      return false;
    }
    Arrays.setAll(work, unit -> work[unit] * residuals[unit]);
    double[] step = design.totals(work);
    cholesky.solve(step);
    Arrays.setAll(step, column -> point[column] + step[column] * scale / startScale);
    System.arraycopy(step, 0, next, 0, width);
    double degrees = Math.max(1, Vectors.sum(match) - ManyCovariates.lostDegrees(sample));
    next[width] = point[width] + Math.log(Vectors.dot(work, residuals) / degrees) / 2;
    double prior = PRIOR_LINKS / work.length;
    Arrays.setAll(work, unit -> (match[unit] + prior) / (1 + 2 * prior));
    model.update(work, alpha);
    System.arraycopy(alpha, 0, next, width + 1, alpha.length);
    return true;
  }

  MismatchEstimates estimates() {
    return new MismatchEstimates(
        model.report(alpha, alpha.length == 0 ? new DMatrixRMaj(0, 0) : covariance.get()),
        sample.toRows(rates),
        sample.toRows(links.match()));
  }

  /** Inverts the outer product of the units' scores for alpha and the log scale. */
  private DMatrixRMaj rateCovariance() {
    int count = alpha.length;
    DMatrixRMaj information = new DMatrixRMaj(count + 1, count + 1);
    for (int unit = 0; unit < rates.length; unit++) {
      double match = links.match()[unit];
      double byScale = match * (Huber.clip(residuals[unit], k) * residuals[unit] - 1);
      information.add(count, count, byScale * byScale);
      for (int term = 0; term < model.termCount(unit); term++) {
        double byRate = (1 - match - rates[unit]) * oddsSlope(unit);
        double first = byRate * model.valueOf(unit, term);
        int parameter = model.parameterOf(unit, term);
        CrossProducts.addSymmetric(information, parameter, count, first * byScale);
        for (int other = 0; other < model.termCount(unit); other++) {
          information.add(
              parameter,
              model.parameterOf(unit, other),
              first * byRate * model.valueOf(unit, other));
        }
      }
    }
    for (int index = 0; index <= count; index++) {
      information.add(index, index, 1e-8 * (1 + information.get(index, index)));
    }
    return Matrices.leading(
        Cholesky.of(information, "The mismatch rates are not identified.").inverse(), count);
  }

  /** Returns the derivative by eta of the log odds of a wrong link. */
  private double oddsSlope(int unit) {
    return rates[unit] == 0 ? 0 : model.slope(rates[unit]) / (rates[unit] * (1 - rates[unit]));
  }

  @Override
  public int parameterCount() {
    return alpha.length;
  }

  @Override
  public void forTerms(int unit, Term term) {
    for (int index = 0; index < model.termCount(unit); index++) {
      term.accept(model.parameterOf(unit, index), model.valueOf(unit, index));
    }
  }

  @Override
  public boolean independent() {
    return false;
  }

  @Override
  public double covariance(int first, int second) {
    return covariance.get().get(first, second);
  }

  @Override
  public double scoreSlope(int unit, double score, double slope) {
    return -score * (1 - links.match()[unit]) * oddsSlope(unit);
  }

  @Override
  public double estimateSlope(int area, int unit, double share, double noise, double centred) {
    return scoreSlope(unit, centred, share);
  }
}
