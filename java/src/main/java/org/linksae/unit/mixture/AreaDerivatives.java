package org.linksae.unit.mixture;

import java.util.Arrays;
import org.linksae.linkage.MismatchModel;
import org.linksae.numeric.Vectors;

/**
 * Adds an area's gradient and the lower triangle of its Hessian by the identity of Louis (1982):
 * the posterior mean of the Hessian given z, plus the posterior covariance of the score given z.
 * Given z, a unit has standardised error e, match probability w, and nu = w (1 - w).
 */
final class AreaDerivatives {
  private final MixtureLikelihood likelihood;
  private final MixtureLikelihood.Value value;
  private final MismatchModel model;
  private final double[][] columns;
  private final int width;
  private final int size;
  private final double areaScale;
  private final double unitScale;

  /** The derivative of a unit's mean by the coefficients. */
  private final double[] row;

  /** The parameters that the area's units depend on, in order, and a mark for each. */
  private final int[] active;

  private final boolean[] isActive;

  /** By node: the score for each parameter, and the sum of w e; for one unit, w e and 1 - w. */
  private double[][] scores;

  private double[] errorSums = new double[0];
  private double[] unitErrors = new double[0];
  private double[] unitMisses = new double[0];
  private double matches;
  private double errorVariance;

  AreaDerivatives(
      MixtureLikelihood likelihood, MixtureParameters parameters, MixtureLikelihood.Value value) {
    this.likelihood = likelihood;
    this.value = value;
    model = likelihood.model;
    columns = likelihood.sample.covariates().columns();
    width = columns.length;
    size = parameters.size();
    areaScale = parameters.areaScale();
    unitScale = parameters.unitScale();
    row = new double[width];
    active = new int[size];
    isActive = new boolean[size];
    scores = new double[size][0];
  }

  void add(int area, AreaPosterior posterior) {
    int count = posterior.count();
    if (errorSums.length < count) {
      scores = new double[size][2 * count];
      errorSums = new double[2 * count];
      unitErrors = new double[2 * count];
      unitMisses = new double[2 * count];
    }
    Arrays.fill(isActive, 0, width + 2, true);
    Arrays.fill(errorSums, 0, count, 0);
    matches = 0;
    errorVariance = 0;
    for (int unit = likelihood.sample.start(area); unit < likelihood.sample.end(area); unit++) {
      addUnit(unit, posterior.nodes(), posterior.weights(), count);
    }
    for (int k = 0; k < count; k++) {
      scores[width][k] = posterior.nodes()[k] * errorSums[k] / unitScale;
    }
    summarise(likelihood.areas[area], posterior.nodes(), posterior.weights(), count);
  }

  private void addUnit(int unit, double[] nodes, double[] weights, int count) {
    double residual = likelihood.residuals[unit];
    double odds = likelihood.odds[unit];
    double ratio = areaScale / unitScale;
    double[] scaleScores = scores[width + 1];
    // Posterior means of 1 - w, of w e^j and of nu e^j. Those with z follow from e = r - t z, but
    // not at t = 0, so the ones needed are summed too.
    double miss = 0;
    double we2 = 0;
    double nu0 = 0;
    double nu1 = 0;
    double nu2 = 0;
    double nu4 = 0;
    double nu1z = 0;
    double meanMeanZ = 0;
    double meanMeanZz = 0;
    double meanScale = 0;
    double meanScaleZ = 0;
    for (int k = 0; k < count; k++) {
      double z = nodes[k];
      double e = residual - ratio * z;
      double e2 = e * e;
      double bell = odds == 0 ? 1 : Math.exp(-0.5 * e2);
      double inverse = 1 / (bell + odds);
      double w = bell * inverse;
      double wrong = odds * inverse;
      unitErrors[k] = w * e;
      unitMisses[k] = wrong;
      errorSums[k] += w * e;
      scaleScores[k] += w * (e2 - 1);
      double pw = weights[k] * w;
      double nu = pw * wrong;
      miss += weights[k] * wrong;
      we2 += pw * e2;
      nu0 += nu;
      nu1 += nu * e;
      nu2 += nu * e2;
      nu4 += nu * e2 * e2;
      nu1z += nu * e * z;
      double mm = (nu * e2 - pw) * z;
      meanMeanZ += mm;
      meanMeanZz += mm * z;
      double ms = (nu * (e2 - 1) - 2 * pw) * e;
      meanScale += ms;
      meanScaleZ += ms * z;
    }
    double match = Math.max(0, 1 - miss);
    likelihood.matchProbability[unit] = match;
    matches += match;
    errorVariance += nu2;
    double[] hessian = value.hessian.data;
    for (int j = 0; j < width; j++) {
      double x = columns[j][unit] / unitScale;
      row[j] = x;
      Vectors.addScaled(x, unitErrors, scores[j], 0, count);
      for (int l = 0; l <= j; l++) {
        hessian[j * size + l] += (nu2 - match) * x * row[l];
      }
      hessian[width * size + j] += meanMeanZ * x / unitScale;
      hessian[(width + 1) * size + j] += meanScale * x;
    }
    hessian[width * size + width] += meanMeanZz / (unitScale * unitScale);
    hessian[(width + 1) * size + width] += meanScaleZ / unitScale;
    hessian[(width + 1) * size + width + 1] += nu4 - 2 * nu2 + nu0 - 2 * we2;
    if (model.termCount(unit) > 0) {
      addRateTerms(unit, count, miss, nu0, nu1, nu1z, nu2);
    }
  }

  /** With A and B the derivatives of log(1 - h) and log h by eta, the score is w A + (1 - w) B. */
  private void addRateTerms(
      int unit, int count, double miss, double nu0, double nu1, double nu1z, double nu2) {
    double rate = likelihood.rates[unit];
    double a = -model.slope(rate) / (1 - rate);
    double b = model.slope(rate) / rate;
    double curvature = model.curvature(rate);
    double second =
        (1 - miss) * (-curvature / (1 - rate) - a * a)
            + miss * (curvature / rate - b * b)
            + nu0 * (a - b) * (a - b);
    double[] hessian = value.hessian.data;
    for (int term = 0; term < model.termCount(unit); term++) {
      int parameter = width + 2 + model.parameterOf(unit, term);
      double d = model.valueOf(unit, term);
      isActive[parameter] = true;
      double[] score = scores[parameter];
      for (int k = 0; k < count; k++) {
        score[k] += d * (a + unitMisses[k] * (b - a));
      }
      int at = parameter * size;
      double gap = d * (a - b);
      for (int j = 0; j < width; j++) {
        hessian[at + j] += gap * nu1 * row[j];
      }
      hessian[at + width] += gap * nu1z / unitScale;
      hessian[at + width + 1] += gap * (nu2 - nu0);
      for (int other = 0; other <= term; other++) {
        hessian[at + width + 2 + model.parameterOf(unit, other)] +=
            second * d * model.valueOf(unit, other);
      }
    }
  }

  /** Turns the scores by node into moments, and clears them for the next area. */
  private void summarise(AreaMoments moments, double[] nodes, double[] weights, int count) {
    double meanZ = Vectors.dot(weights, nodes, 0, count);
    double varianceZ = 0;
    double errorSquare = errorVariance;
    double errorCovariance = 0;
    for (int k = 0; k < count; k++) {
      varianceZ += weights[k] * (nodes[k] - meanZ) * (nodes[k] - meanZ);
      errorSquare += weights[k] * errorSums[k] * errorSums[k];
      errorCovariance += weights[k] * errorSums[k] * (nodes[k] - meanZ);
    }
    moments.effect = areaScale * meanZ;
    moments.effectVariance = areaScale * areaScale * varianceZ;
    moments.matches = matches;
    moments.errorSquare = unitScale * unitScale * errorSquare;
    moments.errorCovariance = areaScale * unitScale * errorCovariance;
    int activeCount = 0;
    for (int parameter = 0; parameter < size; parameter++) {
      if (!isActive[parameter]) {
        continue;
      }
      active[activeCount++] = parameter;
      double[] score = scores[parameter];
      double mean = Vectors.dot(weights, score, 0, count);
      value.gradient[parameter] += mean;
      double[] weighted = unitErrors;
      for (int k = 0; k < count; k++) {
        score[k] -= mean;
        weighted[k] = weights[k] * score[k];
      }
      moments.effectSlope[parameter] = areaScale * Vectors.dot(weighted, nodes, 0, count);
      for (int other = 0; other < activeCount; other++) {
        value.hessian.data[parameter * size + active[other]] +=
            Vectors.dot(weighted, scores[active[other]], 0, count);
      }
    }
    moments.effectSlope[width] += meanZ;
    for (int index = 0; index < activeCount; index++) {
      isActive[active[index]] = false;
      Arrays.fill(scores[active[index]], 0, count, 0);
    }
  }
}
