package org.linksae.area.latent;

import org.apache.commons.math3.special.Gamma;
import org.jspecify.annotations.Nullable;
import org.linksae.LinksaeException;
import org.linksae.numeric.Huber;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

/**
 * Poisson counts with the mean size * exp(eta), or binomial ones with size trials and the log odds
 * eta. Neither need be whole. A cell that was not observed has size and count zero.
 *
 * @param saturated the log density if each count were its own mean
 */
record CountOutcomes(boolean binomial, double[] counts, double[] sizes, double saturated)
    implements Outcomes {
  private static final int MOST_STEPS = 200;
  private static final double SETTLED = 1e-10;

  /** Below this, a change in eta that no longer halves is rounding error. */
  private static final double ROUNDING = 1e-6;

  static CountOutcomes of(boolean binomial, double[] counts, double[] sizes) {
    double saturated = 0;
    for (int cell = 0; cell < counts.length; cell++) {
      saturated += ownMean(counts[cell]);
      saturated += binomial ? ownMean(sizes[cell] - counts[cell]) - ownMean(sizes[cell]) : 0;
    }
    return new CountOutcomes(binomial, counts, sizes, saturated);
  }

  /** Returns the log of a count's Poisson probability under a mean equal to itself. */
  private static double ownMean(double count) {
    return count > 0 ? count * Math.log(count) - count - Gamma.logGamma(count + 1) : 0;
  }

  private double rate(double eta) {
    return binomial ? 1 / (1 + Math.exp(-eta)) : Math.exp(eta);
  }

  /** Newton's method. No eta moves by more than one in a step, so the weights cannot overshoot. */
  @Override
  public Mode mode(
      Smoother smoother,
      EffectParameters parameters,
      double[] coefficients,
      double @Nullable [] earlier) {
    double[] fixed = smoother.model.covariates.predict(coefficients);
    double[] eta = (earlier == null ? asNormal().values() : earlier).clone();
    double[] pull = new double[eta.length];
    double[] slopes = new double[eta.length];
    double lastChange = Double.POSITIVE_INFINITY;
    for (int step = 0; step < MOST_STEPS; step++) {
      double[] weights = new double[eta.length];
      double[] working = new double[eta.length];
      for (int cell = 0; cell < eta.length; cell++) {
        double rate = sizes[cell] > 0 ? rate(eta[cell]) : 0;
        weights[cell] = sizes[cell] * rate * (binomial ? rate(-eta[cell]) : 1);
        slopes[cell] = weights[cell] * (binomial ? 1 - 2 * rate : 1);
        pull[cell] = counts[cell] - sizes[cell] * rate;
        working[cell] = pull[cell] + weights[cell] * (eta[cell] - fixed[cell]);
      }
      smoother.settle(parameters, CellWeights.diagonal(weights));
      double[] latent = smoother.latent(working);
      double[] effects = parameters.toCells(latent);
      double change = 0;
      for (int cell = 0; cell < eta.length; cell++) {
        double move = fixed[cell] + effects[cell] - eta[cell];
        pull[cell] -= weights[cell] * move;
        eta[cell] += sizes[cell] > 0 ? Huber.clip(move, 1) : move;
        change = Math.max(change, sizes[cell] > 0 ? Math.abs(move) : 0);
      }
      if (change < SETTLED || (change < ROUNDING && change > lastChange / 2)) {
        double logDensity = logDensity(eta) - Vectors.dot(pull, effects) / 2;
        return new Mode(coefficients, latent, eta, pull, smoother.weights(), slopes, logDensity);
      }
      lastChange = change;
    }
    throw new LinksaeException(
        "The area effects of these counts could not be found. Check the offset or the numbers of trials, and the covariates for extreme values.");
  }

  private double logDensity(double[] eta) {
    double sum = saturated;
    for (int cell = 0; cell < eta.length; cell++) {
      if (sizes[cell] > 0) {
        sum += belowSaturated(counts[cell], sizes[cell] * rate(eta[cell]));
        sum +=
            binomial
                ? belowSaturated(sizes[cell] - counts[cell], sizes[cell] * rate(-eta[cell]))
                : 0;
      }
    }
    return sum;
  }

  private static double belowSaturated(double count, double mean) {
    return (count > 0 ? count * Math.log(mean / count) : 0) + count - mean;
  }

  /** The empirical logarithms or logits, with half a case added. */
  @Override
  public NormalOutcomes asNormal() {
    double[] values = new double[counts.length];
    double[] variances = NewVectors.filled(counts.length, Double.POSITIVE_INFINITY);
    for (int cell = 0; cell < values.length; cell++) {
      if (sizes[cell] > 0) {
        double others = binomial ? sizes[cell] - counts[cell] + 0.5 : sizes[cell];
        values[cell] = Math.log((counts[cell] + 0.5) / others);
        variances[cell] = 1 / (counts[cell] + 0.5) + (binomial ? 1 / others : 0);
      }
    }
    return NormalOutcomes.of(values, 1, (row, a, b) -> variances[row]);
  }

  /** Trials that are not whole are rounded for the draw, and the count is scaled back. */
  @Override
  public Outcomes draw(double[] predictor, RandomStream random) {
    double[] drawn = new double[counts.length];
    for (int cell = 0; cell < drawn.length; cell++) {
      if (sizes[cell] > 0 && binomial) {
        int trials = (int) Math.max(1, Math.min(Integer.MAX_VALUE, Math.rint(sizes[cell])));
        drawn[cell] =
            sizes[cell] * (random.nextBinomial(trials, rate(predictor[cell])) / (double) trials);
      } else if (sizes[cell] > 0) {
        drawn[cell] = random.nextPoisson(sizes[cell] * rate(predictor[cell]));
      }
    }
    return of(binomial, drawn, sizes);
  }
}
