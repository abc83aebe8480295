package org.linksae.unit.mixture;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.unit.mixed.AreaTargets;
import org.linksae.unit.mixed.MixedDesign;
import org.linksae.unit.mixed.Variances;

/**
 * The likelihood of {@link MixtureLikelihood} with random slopes u = L t, and its gradient. A point
 * holds the change in b from a start and then L, both over the start's s_e, then the log of s_e
 * over the start's, then alpha. The arrays hold the state of the last evaluation.
 */
final class SlopeLikelihood {
  final MixtureLikelihood base;
  final int width;
  final int order;
  final int unitIndex;

  /** By area: E(u | y), and the expected squared error of xbar'b + zbar'E(u | y) given y. */
  final double[][] effects;

  final double[] posteriorErrors;

  private final UnitData data;
  private final Sample sample;
  private final MixedDesign design;
  private final AreaTargets targets;
  private final MixtureParameters start;
  private final double[][] loadings;

  /** By unit, with m the indicator of a right link and e the error over s_e: E[m e], E[1 - m]. */
  private final double[] pulls;

  private final double[] wrong;

  SlopeLikelihood(
      UnitData data,
      MixedDesign design,
      AreaTargets targets,
      MixtureLikelihood base,
      MixtureParameters start) {
    this.data = data;
    this.design = design;
    this.targets = targets;
    this.base = base;
    this.start = start;
    sample = data.sample();
    width = start.coefficients().length;
    order = design.z().length;
    unitIndex = width + Variances.triangle(order);
    effects = new double[sample.areaCount()][order];
    posteriorErrors = new double[sample.areaCount()];
    loadings = new double[sample.size()][order];
    pulls = new double[sample.size()];
    wrong = new double[sample.size()];
  }

  MixtureParameters parameters(double[] point) {
    double[] coefficients = start.coefficients().clone();
    Vectors.addScaled(start.unitScale(), point, coefficients, 0, width);
    double[] alpha = Arrays.copyOfRange(point, unitIndex + 1, point.length);
    base.model.normalise(alpha);
    return new MixtureParameters(
        coefficients, 0, start.unitScale() * Math.exp(point[unitIndex]), alpha);
  }

  DMatrixRMaj factor(double[] point) {
    return Variances.lower(point, width, order, start.unitScale());
  }

  double at(double[] point, double[] gradient) {
    Arrays.fill(gradient, Double.NaN);
    if (!Vectors.allFinite(point)) {
      return Double.NaN;
    }
    MixtureParameters parameters = parameters(point);
    DMatrixRMaj factor = factor(point);
    double[][] parts = new double[base.chunks.count()][point.length + 1];
    base.execution.forEach(
        parts.length, chunk -> addChunk(chunk, parameters, factor, parts[chunk]));
    for (int chunk = 1; chunk < parts.length; chunk++) {
      Vectors.addScaled(1, parts[chunk], parts[0]);
    }
    System.arraycopy(parts[0], 0, gradient, 0, gradient.length);
    for (int k = 0; k < width; k++) {
      gradient[k] = Vectors.dot(pulls, sample.covariates().columns()[k]);
    }
    Vectors.scale(Math.exp(-point[unitIndex]), gradient, 0, unitIndex);
    addRateGradient(point, parameters.alpha(), gradient);
    return parts[0][point.length];
  }

  /** Adds to the gradient and, in the last place of {@code sums}, to the log-likelihood. */
  private void addChunk(
      int chunk, MixtureParameters parameters, DMatrixRMaj factor, double[] sums) {
    int from = sample.start(base.chunks.firstArea(chunk));
    int to = sample.start(base.chunks.endArea(chunk));
    double scale = parameters.unitScale();
    base.prepare(parameters, from, to);
    sums[sums.length - 1] =
        base.logRightLinks(from, to) - (to - from) * (Math.log(scale) + Normal.LOG_TWO_PI / 2);
    for (int unit = from; unit < to; unit++) {
      for (int l = 0; l < order; l++) {
        loadings[unit][l] = 0;
        for (int k = l; k < order; k++) {
          loadings[unit][l] += design.z()[k][unit] * factor.get(k, l) / scale;
        }
      }
    }
    for (int area = base.chunks.firstArea(chunk); area < base.chunks.endArea(chunk); area++) {
      if (sample.count(area) > 0) {
        base.execution.checkpoint();
        addArea(area, scale, factor, sums);
      }
    }
  }

  private void addArea(int area, double scale, DMatrixRMaj factor, double[] sums) {
    int from = sample.start(area);
    int to = sample.end(area);
    SlopeGrid grid = new SlopeGrid(base.residuals, base.odds, loadings, from, to);
    sums[sums.length - 1] += grid.logIntegral;
    Arrays.fill(pulls, from, to, 0);
    Arrays.fill(wrong, from, to, 0);
    boolean wanted = area < data.areaCount();
    double[] zMean = wanted ? targets.zMean(area) : new double[order];
    double share = wanted ? scale / data.size(area) : 0;
    double[] mean = new double[order];
    double[] zPulls = new double[order];
    double first = 0;
    double second = 0;
    for (SlopeGrid.Node node : grid.nodes) {
      Arrays.fill(zPulls, 0);
      // Given t, the area's mean less xbar'b has this expectation, and this variance from links.
      double expected = Matrices.form(zMean, factor, node.t());
      double variance = 0;
      for (int unit = from; unit < to; unit++) {
        double error = grid.error(unit, node.t());
        double odds = base.odds[unit];
        double miss = odds == 0 ? 0 : odds / (odds + Math.exp(-error * error / 2));
        double pull = (1 - miss) * error;
        wrong[unit] += node.weight() * miss;
        pulls[unit] += node.weight() * pull;
        sums[unitIndex] += node.weight() * (pull * error - (1 - miss));
        expected += share * pull;
        variance += share * share * miss * pull * error;
        for (int k = 0; k < order; k++) {
          zPulls[k] += pull * design.z()[k][unit];
        }
      }
      for (int k = 0; k < order; k++) {
        for (int l = 0; l <= k; l++) {
          sums[width + Variances.triangle(k) + l] += node.weight() * zPulls[k] * node.t()[l];
        }
      }
      Vectors.addScaled(node.weight(), node.t(), mean);
      first += node.weight() * expected;
      second += node.weight() * (expected * expected + variance);
    }
    Matrices.multiply(factor, mean, effects[area]);
    double predicted = Vectors.dot(zMean, effects[area]);
    double unseen = wanted ? data.size(area) - (to - from) + Vectors.sum(wrong, from, to) : 0;
    posteriorErrors[area] = second - predicted * (2 * first - predicted) + share * share * unseen;
  }

  private void addRateGradient(double[] point, double[] alpha, double[] gradient) {
    // Where normalising mirrors a parameter, its derivative changes sign.
    double[] nudged = Arrays.copyOfRange(point, unitIndex + 1, point.length);
    Arrays.setAll(nudged, k -> nudged[k] + 1e-12 * (1 + Math.abs(nudged[k])));
    base.model.normalise(nudged);
    for (int unit = 0; unit < wrong.length; unit++) {
      double rate = base.rates[unit];
      base.matchProbability[unit] = Math.max(0, 1 - wrong[unit]);
      for (int term = 0; term < base.model.termCount(unit); term++) {
        int k = base.model.parameterOf(unit, term);
        gradient[unitIndex + 1 + k] +=
            (nudged[k] < alpha[k] ? -1 : 1)
                * (wrong[unit] - rate)
                / (rate * (1 - rate))
                * base.model.slope(rate)
                * base.model.valueOf(unit, term);
      }
    }
  }
}
