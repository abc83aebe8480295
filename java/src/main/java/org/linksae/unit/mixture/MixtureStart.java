package org.linksae.unit.mixture;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.AreaChunks;
import org.linksae.data.Sample;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;
import org.linksae.unit.nested.NestedErrorFit;
import org.linksae.unit.nested.ProfileLikelihood;

/**
 * A start for Newton's method. From the fit that ignores linkage, it takes EM steps in which each
 * area effect's posterior is replaced by a normal. A step costs a few percent of a quadrature.
 */
final class MixtureStart {
  private static final int MOST_STEPS = 40;
  private static final double SETTLED = 5e-3;
  private static final double FIRST_RATE = 0.1;

  private final MixtureLikelihood likelihood;
  private final Sample sample;
  private final int width;
  private final double[][] columns;

  /** By area: the weighted totals of the columns, and c = t^2 / (1 + t^2 sum w). */
  private final double[][] totals;

  private final double[] gains;

  private MixtureStart(MixtureLikelihood likelihood) {
    this.likelihood = likelihood;
    sample = likelihood.sample;
    width = sample.covariates().width();
    columns = Arrays.copyOf(sample.covariates().columns(), width + 1);
    columns[width] = likelihood.residuals;
    totals = new double[sample.areaCount()][width + 1];
    gains = new double[sample.areaCount()];
  }

  static MixtureParameters of(MixtureLikelihood likelihood) {
    Sample sample = likelihood.sample;
    NestedErrorFit naive =
        ProfileLikelihood.fit(sample, sample.covariates(), true, likelihood.execution);
    MixtureStart start = new MixtureStart(likelihood);
    double unitScale = Math.sqrt(naive.unitVariance());
    MixtureParameters parameters =
        new MixtureParameters(
            naive.coefficients(),
            Math.sqrt(naive.areaVariance()),
            unitScale,
            likelihood.model.start(FIRST_RATE));
    for (int step = 0; step < MOST_STEPS; step++) {
      MixtureParameters next = start.step(inside(likelihood, parameters), step == 0);
      double change = Math.abs(next.unitScale() / parameters.unitScale() - 1);
      if (!(next.unitScale() > 1e-4 * unitScale)) {
        break;
      }
      parameters = next;
      if (step > 2 && change < SETTLED) {
        break;
      }
    }
    return inside(likelihood, parameters);
  }

  /** Moves off a zero area variance or rate, where the gradient vanishes whatever the data. */
  static MixtureParameters inside(MixtureLikelihood likelihood, MixtureParameters parameters) {
    Sample sample = likelihood.sample;
    double[] alpha = parameters.alpha().clone();
    likelihood.model.moveInside(alpha);
    double least = 0.5 * Math.sqrt((double) sample.sampledAreas() / sample.size());
    return new MixtureParameters(
        parameters.coefficients(),
        Math.max(parameters.areaScale(), least * parameters.unitScale()),
        parameters.unitScale(),
        alpha);
  }

  private MixtureParameters step(MixtureParameters parameters, boolean first) {
    AreaChunks chunks = likelihood.chunks;
    DMatrixRMaj[] parts = new DMatrixRMaj[chunks.count()];
    likelihood.execution.forEach(
        parts.length, chunk -> parts[chunk] = weigh(parameters, first, chunk));
    DMatrixRMaj normal = parts[0];
    for (int chunk = 1; chunk < parts.length; chunk++) {
      CommonOps_DDRM.addEquals(normal, parts[chunk]);
    }
    Cholesky cholesky = new Cholesky(width);
    if (!cholesky.factor(normal)) {
      return parameters;
    }
    double[] change = Arrays.copyOfRange(normal.data, width * (width + 1), normal.data.length);
    cholesky.solve(change);
    change[width] = -1;
    double scale = parameters.unitScale();
    double ratio = parameters.areaScale() / scale;
    double unitSquares = Matrices.form(change, normal, change);
    double areaSquares = 0;
    for (int area = 0; area < gains.length; area++) {
      if (sample.count(area) > 0) {
        double effect = -gains[area] * Vectors.dot(change, totals[area]);
        likelihood.areas[area].effect = scale * effect;
        likelihood.areas[area].effectVariance = scale * scale * gains[area];
        areaSquares += effect * effect + gains[area];
        unitSquares += 1 - (effect * effect + gains[area]) / (ratio * ratio);
      }
    }
    double[] coefficients = parameters.coefficients().clone();
    Vectors.addScaled(scale, change, coefficients, 0, width);
    double[] alpha = parameters.alpha().clone();
    if (!first) {
      likelihood.model.update(likelihood.matchProbability, alpha);
    }
    return new MixtureParameters(
        coefficients,
        scale * Math.sqrt(areaSquares / sample.sampledAreas()),
        scale * Math.sqrt(unitSquares / Vectors.sum(likelihood.matchProbability)),
        alpha);
  }

  /** Updates a chunk's match probabilities w, and returns its X' V^-1 X with them as weights. */
  private DMatrixRMaj weigh(MixtureParameters parameters, boolean first, int chunk) {
    AreaChunks chunks = likelihood.chunks;
    int start = sample.start(chunks.firstArea(chunk));
    int end = sample.start(chunks.endArea(chunk));
    likelihood.prepare(parameters, start, end);
    double[] match = likelihood.matchProbability;
    double scale = parameters.unitScale();
    double ratio = parameters.areaScale() / scale;
    DMatrixRMaj normal = new DMatrixRMaj(width + 1, width + 1);
    for (int area = chunks.firstArea(chunk); area < chunks.endArea(chunk); area++) {
      int from = sample.start(area);
      int to = sample.end(area);
      double effect = likelihood.areas[area].effect / scale;
      double variance = likelihood.areas[area].effectVariance / (scale * scale);
      for (int unit = from; unit < to; unit++) {
        double error = likelihood.residuals[unit] - effect;
        double bell = Math.exp(-0.5 * (error * error + variance));
        double odds = likelihood.odds[unit];
        match[unit] = first || odds == 0 ? 1 : bell / (bell + odds);
      }
      gains[area] = ratio * ratio / (1 + ratio * ratio * Vectors.sum(match, from, to));
      for (int k = 0; k <= width; k++) {
        totals[area][k] = Vectors.dot(match, columns[k], from, to);
      }
      Matrices.addOuter(-gains[area], totals[area], normal);
    }
    new CrossProducts().add(columns, match, start, end, normal);
    return normal;
  }
}
