package org.linksae.unit.model.mismatch;

import java.util.Arrays;
import org.linksae.data.AreaChunks;
import org.linksae.data.Sample;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.normal.intercept.InterceptEstimates;
import org.linksae.unit.model.normal.intercept.InterceptModel;
import org.linksae.unit.model.normal.intercept.WeightedIntercept;
import org.linksae.unit.model.quadrature.QuadratureModel;
import org.linksae.unit.model.quadrature.UnitLikelihood;

/**
 * A start for Newton's method. From the fit that ignores linkage, it takes EM steps in which each
 * area effect's posterior is replaced by a normal. A step costs a few percent of a quadrature.
 */
final class MixtureStart {
  private static final int MOST_STEPS = 40;
  private static final double SETTLED = 5e-3;
  private static final double FIRST_RATE = 0.1;

  private static final int CHUNK_UNITS = 512;

  /** What a likelihood learns beside its parameters, from each area's effect and its variance. */
  interface Search {
    Search NONE = new Search() {};

    /** Takes the coefficients before an EM step. */
    default void pilot(double[] coefficients) {}

    /** Takes an EM step of its own, and returns its relative size. */
    default double step(double[] effects, double[] variances) {
      return 0;
    }

    /** Looks again once EM has settled, and says whether that changed the likelihood much. */
    default boolean review(double[] effects, double[] variances) {
      return false;
    }
  }

  private static final int MOST_REVIEWS = 5;

  private final LinkMixture likelihood;
  private final Execution execution;
  private final AreaChunks chunks;

  /** By unit: the probability of a right link, and the weight of its own covariates. */
  private final double[] match;

  private final double[] weights;
  private final Sample sample;

  /** By area: the mean and variance of the effect. */
  private final double[] effects;

  private final double[] effectVariances;

  MixtureStart(LinkMixture likelihood, Execution execution) {
    this.likelihood = likelihood;
    this.execution = execution;
    sample = likelihood.design.sample();
    chunks = new AreaChunks(sample, CHUNK_UNITS);
    match = new double[sample.size()];
    weights = new double[sample.size()];
    effects = new double[sample.areaCount()];
    effectVariances = new double[sample.areaCount()];
  }

  UnitLikelihood.Start find(Search search) {
    InterceptEstimates naive = new InterceptModel(true).plain(likelihood.design, execution);
    double logScale = Math.log(naive.unitVariance()) / 2;
    double[] own = NewVectors.joined(new double[] {logScale}, likelihood.model.start(FIRST_RATE));
    UnitLikelihood.Start parameters =
        new UnitLikelihood.Start(
            naive.coefficients(),
            Math.sqrt(naive.areaVariance()),
            Arrays.copyOf(own, likelihood.ownCount()),
            effects);
    int round = 0;
    do {
      for (int step = 0; step < MOST_STEPS; step++) {
        search.pilot(parameters.coefficients());
        UnitLikelihood.Start next = step(parameters, round + step == 0);
        double change = Math.abs(Math.expm1(next.own()[0] - parameters.own()[0]));
        if (!(next.own()[0] > logScale + Math.log(1e-4))) {
          break;
        }
        parameters = next;
        if (Math.max(change, search.step(effects, effectVariances)) < SETTLED && step > 2) {
          break;
        }
      }
    } while (++round < MOST_REVIEWS && search.review(effects, effectVariances));
    search.pilot(parameters.coefficients());
    return parameters;
  }

  private UnitLikelihood.Start step(UnitLikelihood.Start parameters, boolean first) {
    double[] own = parameters.own().clone();
    likelihood.moveInside(own);
    likelihood.moveTo(parameters.coefficients(), own);
    double scale = likelihood.unitScale(own);
    double ratio =
        Math.max(parameters.areaScale(), QuadratureModel.leastAreaScale(sample, scale)) / scale;
    execution.forEach(chunks.count(), chunk -> weigh(scale, first, chunk));
    WeightedIntercept fit =
        new WeightedIntercept(sample, likelihood.residuals, weights, ratio * ratio, execution);
    double[] change = fit.solve();
    double degrees = Vectors.sum(weights) - likelihood.lostDegrees;
    if (change.length == 0 || degrees < 1) {
      return parameters;
    }
    double[] gains = fit.gains;
    double unitSquares = Matrices.form(change, fit.normal, change);
    double areaSquares = 0;
    for (int area = 0; area < gains.length; area++) {
      if (sample.count(area) > 0) {
        double effect = -gains[area] * Vectors.dot(change, fit.totals[area]);
        effects[area] = scale * effect;
        effectVariances[area] = scale * scale * gains[area];
        areaSquares += effect * effect + gains[area];
        unitSquares += 1 - (effect * effect + gains[area]) / (ratio * ratio);
      }
    }
    double[] coefficients = parameters.coefficients().clone();
    Vectors.addScaled(scale, change, coefficients, 0, coefficients.length);
    if (!first) {
      likelihood.changeRates(own, alpha -> likelihood.model.update(match, alpha));
    }
    own[0] += Math.log(unitSquares / degrees + likelihood.leastVariance() / (scale * scale)) / 2;
    return new UnitLikelihood.Start(
        coefficients, scale * Math.sqrt(areaSquares / sample.sampledAreas()), own, effects);
  }

  /** Updates a chunk's match probabilities. */
  private void weigh(double scale, boolean first, int chunk) {
    likelihood.prepare(sample.start(chunks.firstArea(chunk)), sample.start(chunks.endArea(chunk)));
    double[] terms = new double[likelihood.bellCount()];
    for (int area = chunks.firstArea(chunk); area < chunks.endArea(chunk); area++) {
      double variance = effectVariances[area] / (scale * scale);
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        match[unit] = likelihood.approximate(unit, effects[area] / scale, variance, terms);
        weights[unit] =
            likelihood.weights[unit] * (first && likelihood.isLinked(unit) ? 1 : terms[0]);
      }
    }
  }
}
