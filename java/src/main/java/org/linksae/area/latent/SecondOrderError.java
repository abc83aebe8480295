package org.linksae.area.latent;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.Huber;
import org.linksae.numeric.Information;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

/**
 * The MSE g1 + g2 + 2 g3 - g4 of Prasad and Rao (1990) and Singh, Shukla and Kundu (2005) for each
 * target, a cell or a contrast. g3 is the variance that the estimated parameters add to the
 * predictor. It and Fisher's information are expectations of quadratic forms in normal noise, and
 * so sums over any probes whose outer products add up to the identity: all unit vectors in a small
 * model, and a fixed set of signs in a large one, where g3 is a small part of the MSE.
 */
final class SecondOrderError {
  private static final int MOST_EXACT_PROBES = 600;
  private static final int FEWEST_PROBES = 10;

  /**
   * Beyond this standard error, relative to a variance, intervals allow for the error of the MSE.
   */
  private static final double WELL_DETERMINED = 0.1;

  private final Smoother smoother;
  private final LatentModel model;
  private final EffectParameters parameters;
  private final CellWeights weights;
  private final List<Contrast> contrasts;

  /** For each pair of parameters, the mean product of the predictor's derivatives, by target. */
  private final double[][] products;

  private final DMatrixRMaj covariance;

  /** The smoother must stand at the estimates. */
  SecondOrderError(Smoother smoother, List<Contrast> contrasts) {
    this.smoother = smoother;
    this.contrasts = contrasts;
    model = smoother.model;
    parameters = smoother.parameters();
    weights = smoother.weights();
    int count = model.free.size();
    products = new double[count * (count + 1) / 2][model.cells() + contrasts.size()];
    DMatrixRMaj information = Sensitivity.leastInformation(model);
    forEachProbe(white -> addProbe(white, information));
    covariance = Information.positiveInverse(information);
  }

  private void forEachProbe(Consumer<double[]> action) {
    int length = model.size() + model.cells();
    boolean exact = length <= MOST_EXACT_PROBES;
    long observed =
        IntStream.range(0, model.cells()).filter(cell -> weights.ofCell(cell) > 0).count();
    int probes = exact ? length : (int) Math.max(FEWEST_PROBES, Math.min(300, 30_000 / observed));
    for (int probe = 0; probe < probes; probe++) {
      double[] white = new double[length];
      if (exact) {
        white[probe] = 1;
      } else {
        RandomStream signs = new RandomStream(0, probe);
        double size = 1 / Math.sqrt(probes);
        Arrays.setAll(white, k -> signs.nextLong() < 0 ? -size : size);
      }
      action.accept(white);
    }
  }

  private void addProbe(double[] white, DMatrixRMaj information) {
    double[] pull = weights.colour(Arrays.copyOfRange(white, model.size(), white.length));
    Vectors.addScaled(1, weights.times(smoother.drawEffects(white)), pull);
    Vectors.addScaled(-1, weights.times(smoother.predict(pull)), pull);
    Sensitivity sensitivity = Sensitivity.of(smoother, pull);
    sensitivity.addInformation(weights, information);
    double[][] changes = new double[model.free.size()][];
    int pair = 0;
    for (int j = 0; j < changes.length; j++) {
      changes[j] = Contrast.extend(sensitivity.changes()[j], contrasts);
      for (int k = 0; k <= j; k++) {
        double[] sums = products[pair++];
        for (int target = 0; target < sums.length; target++) {
          sums[target] += changes[j][target] * changes[k][target];
        }
      }
    }
  }

  /** Estimates by ML are first moved by their bias, as in Datta and Lahiri (2000). */
  TargetErrors compute(boolean restricted) {
    double[] mse = secondOrderTerms();
    EffectParameters unbiased = restricted ? parameters : moved(parameters, restrictionStep());
    double[] leading = leadingTerms(unbiased);
    Vectors.addScaled(1, leading, mse);
    return new TargetErrors(
        mse,
        isWellDetermined() ? new double[mse.length] : varianceOfLeadingTerms(unbiased, leading),
        0);
  }

  /** Where a correlation is too uncertain for g4 to hold, it may cancel 2 g3 but do no more. */
  private double[] secondOrderTerms() {
    double[] terms = new double[model.cells() + contrasts.size()];
    double[] bends = new double[terms.length];
    int pair = 0;
    for (int j = 0; j < covariance.numRows; j++) {
      for (int k = 0; k <= j; k++) {
        Vectors.addScaled((j == k ? 2 : 4) * covariance.get(j, k), products[pair++], terms);
      }
      if (model.free.get(j).isCorrelation()) {
        new CovarianceBend(smoother, j, covariance).addTo(bends, contrasts, this::forEachProbe);
      }
    }
    Arrays.setAll(terms, target -> terms[target] - Huber.clip(bends[target], terms[target]));
    return terms;
  }

  private double[] leadingTerms(EffectParameters at) {
    smoother.settle(at, weights);
    return smoother.predictionVariances(contrasts);
  }

  private EffectParameters moved(EffectParameters from, double[] step) {
    double[] natural = from.natural();
    Vectors.addScaled(1, step, natural);
    return EffectParameters.ofNatural(model, natural);
  }

  /**
   * Returns one scoring step from the maximum of the full likelihood to that of the residual one.
   */
  private double[] restrictionStep() {
    FixedPart fixed = smoother.fixed();
    double[] score = new double[model.free.size()];
    for (int k = 0; k < fixed.remainders.length; k++) {
      double[][] directions = Sensitivity.directions(smoother, weights.times(fixed.remainders[k]));
      double[] pull = weights.times(fixed.timesCovariance(fixed.remainders, k));
      Arrays.setAll(score, j -> score[j] + Vectors.dot(pull, directions[j]) / 2);
    }
    double[] step = new double[score.length];
    Matrices.multiply(covariance, score, step);
    return step;
  }

  private boolean isWellDetermined() {
    double[] natural = parameters.natural();
    return IntStream.range(0, natural.length)
        .filter(j -> model.free.get(j).a() == model.free.get(j).b())
        .allMatch(
            j ->
                Math.sqrt(covariance.get(j, j))
                    <= WELL_DETERMINED
                        * (model.free.get(j).isCorrelation()
                            ? 1 - Math.abs(natural[j])
                            : natural[j]));
  }

  /** By the delta method, with differences that lead away from the bounds. */
  private double[] varianceOfLeadingTerms(EffectParameters at, double[] leading) {
    double[] natural = at.natural();
    double[][] slopes = new double[natural.length][];
    for (int j = 0; j < natural.length; j++) {
      LatentModel.Free free = model.free.get(j);
      boolean downward =
          free.isCorrelation() ? natural[j] > 0.5 : free.a() != free.b() && natural[j] > 0;
      double[] step = new double[natural.length];
      step[j] = (downward ? -0.01 : 0.01) * Math.sqrt(covariance.get(j, j));
      slopes[j] = NewVectors.difference(leadingTerms(moved(at, step)), leading);
      Vectors.scale(step[j] == 0 ? 0 : 1 / step[j], slopes[j]);
    }
    double[] gradient = new double[natural.length];
    double[] variances = new double[leading.length];
    for (int target = 0; target < variances.length; target++) {
      for (int j = 0; j < gradient.length; j++) {
        gradient[j] = slopes[j][target];
      }
      variances[target] = Math.max(0, Matrices.form(gradient, covariance, gradient));
    }
    return variances;
  }
}
