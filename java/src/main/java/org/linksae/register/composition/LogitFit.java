package org.linksae.register.composition;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.LinksaeException;
import org.linksae.data.Coefficients;
import org.linksae.data.Settings;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.FixedPoint.Outcome;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/** The maximum likelihood fit of a {@link LogitModel}, by Newton's method with step halving. */
final class LogitFit {
  private static final double LONGEST_STEP = 4;
  private static final int MOST_HALVINGS = 30;

  /** Information that falls to this share of its start belongs to an infinite estimate. */
  private static final double VANISHED = 1e-10;

  private static final String UNIDENTIFIED =
      "The survey does not determine the model's coefficients: it has too few areas or units, or "
          + "the proxy's shares are alike in all sampled areas. Merge categories, or choose a "
          + "simpler method.";

  private final LogitModel model;
  private final int categories;
  private final double[] counts;
  private final double[] sizes;
  private final int[] sampled;
  private final double[] parameters;
  private final Execution execution;
  private final Outcome outcome;

  LogitFit(LogitModel model, double[] survey, Settings settings, Execution execution) {
    this.model = model;
    this.execution = execution;
    categories = model.categories();
    counts = new double[survey.length];
    Arrays.setAll(
        counts, cell -> model.isFitted(cell / categories, cell % categories) ? survey[cell] : 0);
    sizes = CompositionData.rowSums(counts, categories);
    sampled = IntStream.range(0, sizes.length).filter(area -> sizes[area] > 0).toArray();
    parameters = new double[model.parameters()];
    outcome = parameters.length == 0 ? new Outcome(true, 0) : maximise(settings);
  }

  private Outcome maximise(Settings settings) {
    Cholesky cholesky = new Cholesky(parameters.length);
    DMatrixRMaj atStart = information(0);
    double likelihood = logLikelihood(parameters);
    for (int iteration = 1; iteration <= settings.maxIterations(); iteration++) {
      DMatrixRMaj information = iteration == 1 ? atStart : information(0);
      for (int k = 0; k < parameters.length; k++) {
        LinksaeException.require(
            information.get(k, k) > VANISHED * atStart.get(k, k), UNIDENTIFIED);
      }
      LinksaeException.require(cholesky.factor(information), UNIDENTIFIED);
      double[] step = score();
      cholesky.solve(step);
      double length = Vectors.maxAbs(step);
      Vectors.scale(Math.min(1, LONGEST_STEP / length), step);
      likelihood = climb(step, likelihood);
      if (length <= settings.tolerance() * Math.max(1, Vectors.maxAbs(parameters))) {
        return new Outcome(true, iteration);
      }
    }
    return new Outcome(false, settings.maxIterations());
  }

  /** Takes the step, halved until it does no harm, and returns the new log-likelihood. */
  private double climb(double[] step, double before) {
    Vectors.addScaled(1, step, parameters);
    double after = logLikelihood(parameters);
    double floor = before - 1e-11 * Math.abs(before);
    for (int halving = 0; halving < MOST_HALVINGS && !(after >= floor); halving++) {
      Vectors.scale(0.5, step);
      Vectors.addScaled(-1, step, parameters);
      after = logLikelihood(parameters);
    }
    return after;
  }

  private double logLikelihood(double[] at) {
    double[] shares = new double[categories];
    double sum = 0;
    for (int area : sampled) {
      model.shares(area, at, true, shares);
      for (int category = 0; category < categories; category++) {
        double count = counts[area * categories + category];
        sum += count > 0 ? count * Math.log(shares[category]) : 0;
      }
    }
    return sum;
  }

  private double[] score() {
    double[] residuals = new double[categories];
    double[] score = new double[parameters.length];
    for (int area : sampled) {
      model.shares(area, parameters, true, residuals);
      for (int k = 0; k < categories; k++) {
        residuals[k] = counts[area * categories + k] - sizes[area] * residuals[k];
      }
      model.addGradient(area, residuals, score);
    }
    return score;
  }

  /** Returns the variance of the score when the units of an area have this correlation. */
  private DMatrixRMaj information(double correlation) {
    double[] shares = new double[categories];
    DMatrixRMaj information = new DMatrixRMaj(parameters.length, parameters.length);
    for (int area : sampled) {
      execution.checkpoint();
      model.shares(area, parameters, true, shares);
      double inflation = 1 + Math.max(0, sizes[area] - 1) * correlation;
      model.addInformation(area, sizes[area] * inflation, shares, information);
    }
    return information;
  }

  Outcome outcome() {
    return outcome;
  }

  int slopes() {
    return model.slopes();
  }

  /** Returns the table that has the fitted shares and these area totals. */
  double[] table(double[] totals, boolean fittedOnly) {
    double[] shares = new double[categories];
    double[] table = new double[counts.length];
    for (int area = 0; area < totals.length; area++) {
      model.shares(area, parameters, fittedOnly, shares);
      Vectors.scale(totals[area], shares);
      System.arraycopy(shares, 0, table, area * categories, categories);
    }
    return table;
  }

  /** Returns the slopes, with a covariance that allows for the correlation within areas. */
  Coefficients coefficients(double correlation) {
    Cholesky cholesky = new Cholesky(parameters.length);
    LinksaeException.require(cholesky.factor(information(0)), UNIDENTIFIED);
    return model.coefficients(
        parameters, Matrices.sandwich(cholesky.inverse(), information(correlation)));
  }
}
