package org.linksae.unit.model.outcome;

import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.quadrature.UnitLikelihood;

/**
 * A first guess: a few steps of weighted least squares without area effects, and then moments for
 * the effects and the dispersion.
 */
final class OutcomeStart {
  private static final int MOST_STEPS = 8;
  private static final double CLOSE = 0.05;
  private static final double LEAST_VARIANCE = 1e-12;

  /** The information by which an area's rough effect is drawn to zero. */
  private static final double PRIOR_INFORMATION = 0.5;

  private final OutcomeLikelihood units;
  private final Sample sample;
  private final OutcomeDensity density;
  private final double[] sizes;
  private final double[] means;
  private final double[] information;

  OutcomeStart(OutcomeLikelihood units) {
    this.units = units;
    sample = units.sample;
    density = OutcomeDensity.of(units.family, 0, 0);
    sizes = new double[sample.size()];
    means = new double[sizes.length];
    information = new double[sizes.length];
    for (int unit = 0; unit < sizes.length; unit++) {
      sizes[unit] = units.weights[unit] * units.trials[unit];
    }
  }

  UnitLikelihood.Start find(Execution execution) {
    double[] coefficients = regress(execution);
    double[] response = sample.response();
    double[] effects = new double[sample.areaCount()];
    double excess = 0;
    double gains = 0;
    double overdispersion = 0;
    double squares = 0;
    for (int area = 0; area < effects.length; area++) {
      double known = sample.sum(area, information);
      if (!(known > LEAST_VARIANCE)) {
        continue;
      }
      double size = sample.sum(area, sizes);
      double expected = sample.dot(area, sizes, means) / size;
      double gain = known / (known + PRIOR_INFORMATION);
      double shrunk = expected + gain * (sample.dot(area, sizes, response) / size - expected);
      double effect = density.link(shrunk) - density.link(expected);
      effects[area] = Double.isFinite(effect) ? effect : 0;
      excess += effects[area] * effects[area] - gain * gain / known;
      gains += gain * gain;
      for (int unit = sample.start(area); unit < sample.end(area) && units.isDispersed; unit++) {
        double mean = means[unit] * shrunk / expected;
        overdispersion += (Math.pow(response[unit] - mean, 2) - response[unit]) / (1 + mean);
        squares += mean * mean / (1 + mean);
      }
    }
    double[] own = units.isDispersed ? new double[] {root(overdispersion, squares)} : new double[0];
    return new UnitLikelihood.Start(coefficients, root(excess, gains), own, effects);
  }

  private static double root(double excess, double total) {
    return excess > 0 && total > 0 ? Math.min(3, Math.sqrt(excess / total)) : 0;
  }

  private double[] regress(Execution execution) {
    Covariates covariates = sample.covariates();
    double[] response = sample.response();
    double overall = units.overallMean();
    double[] etas = new double[sizes.length];
    for (int unit = 0; unit < etas.length; unit++) {
      double trials = units.trials[unit];
      double prior = units.family.isBinomial() ? 1 : 1 / (1 + overall);
      etas[unit] = density.link((trials * response[unit] + prior * overall) / (trials + prior));
    }
    double[] coefficients = new double[covariates.width()];
    double[] working = new double[etas.length];
    Cholesky cholesky = new Cholesky(coefficients.length);
    for (int step = 0; step < MOST_STEPS; step++) {
      execution.checkpoint();
      for (int unit = 0; unit < etas.length; unit++) {
        means[unit] = density.mean(etas[unit]);
        double slope = density.slope(etas[unit], means[unit]);
        double factor =
            sizes[unit] * slope / Math.max(LEAST_VARIANCE, density.variance(means[unit]));
        information[unit] = factor * slope;
        working[unit] =
            information[unit] * (etas[unit] - covariates.offset()[unit])
                + factor * (response[unit] - means[unit]);
      }
      double[] next = covariates.matrix().totals(working);
      if (!cholesky.factor(covariates.matrix().products(information))) {
        break;
      }
      cholesky.solve(next);
      double change = Vectors.maxAbs(NewVectors.difference(next, coefficients));
      coefficients = next;
      if (step > 0 && change < CLOSE) {
        break;
      }
      covariates.predict(coefficients, etas, 0, etas.length);
    }
    return coefficients;
  }
}
