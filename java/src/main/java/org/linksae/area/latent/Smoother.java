package org.linksae.area.latent;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.linksae.LinksaeException;
import org.linksae.area.effect.Prior;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.sparse.SparseGaussian;
import org.linksae.resampling.Execution;

/**
 * The distribution of the effects given normal observations, the coefficients and the parameters.
 * Its precision is H = Q + A' W A. A pull is W times some values of the cells. One for each thread.
 */
final class Smoother {
  final LatentModel model;
  private final SparseGaussian posterior;
  private final List<Prior> priors;
  private final Execution execution;
  private @Nullable State state;

  /** What holds at one value of the parameters and weights. */
  private record State(
      EffectParameters parameters,
      CellWeights weights,
      Lazy<double[]> covariance,
      Lazy<FixedPart> fixed) {}

  Smoother(LatentModel model, Execution execution) {
    this.model = model;
    this.execution = execution;
    posterior = new SparseGaussian(model.pattern, model.conditions);
    priors = model.priors.stream().map(Supplier::get).toList();
  }

  /** Factors H, unless it already stands at these very objects. */
  @SuppressWarnings("ReferenceEquality")
  void settle(EffectParameters parameters, CellWeights weights) {
    if (state != null && state.parameters() == parameters && state.weights() == weights) {
      return;
    }
    execution.checkpoint();
    state = null;
    for (int effect = 0; effect < priors.size(); effect++) {
      priors.get(effect).moveTo(parameters.correlations[effect]);
    }
    LinksaeException.require(
        posterior.factor(precision(parameters, weights)),
        "The model cannot be computed: some sampling variances are next to nothing beside the effects. Smooth the variances, or use fewer effects.");
    state =
        new State(
            parameters,
            weights,
            new Lazy<>(posterior::selectedCovariance),
            new Lazy<>(() -> new FixedPart(this)));
  }

  /** Returns H, by slot. */
  double[] precision(EffectParameters parameters, CellWeights weights) {
    double[] values = new double[model.pattern.slotCount()];
    for (int k = 0; k < model.fields; k++) {
      model
          .structure(k)
          .addTo(parameters.correlations[k / model.responses], model.priorSlots[k], values);
      for (int l = 0; l <= k; l++) {
        int first = model.rowSlotsOf(k, l);
        for (int pair = 0; pair < model.responses * model.responses; pair++) {
          int a = pair / model.responses;
          int b = pair % model.responses;
          double product = parameters.loadings[a][k] * parameters.loadings[b][l];
          for (int row = 0; product != 0 && row < model.rows; row++) {
            values[model.rowSlots[first + row]] += product * weights.entry(row, a, b);
          }
        }
      }
    }
    return values;
  }

  private State state() {
    return Objects.requireNonNull(state);
  }

  EffectParameters parameters() {
    return state().parameters();
  }

  CellWeights weights() {
    return state().weights();
  }

  FixedPart fixed() {
    return state().fixed().get();
  }

  /** Returns the covariances of u that have a slot. */
  double[] covariance() {
    return state().covariance().get();
  }

  Prior prior(int effect) {
    return priors.get(effect);
  }

  /** Returns log |H| - log |Q|. */
  double logDeterminantRatio() {
    return posterior.logDeterminant()
        - model.responses * priors.stream().mapToDouble(Prior::logDeterminant).sum();
  }

  /** Returns H^-1 A' pull. */
  double[] latent(double[] pull) {
    execution.checkpoint();
    return posterior.covarianceTimes(parameters().toLatent(pull));
  }

  /** Returns the best linear unbiased predictor of the cells, which estimates b too. */
  double[] predict(double[] pull) {
    double[] cells = parameters().toCells(latent(pull));
    fixed().addPrediction(pull, cells);
    return cells;
  }

  /** Returns what the predictor misses of these values, if it sees them without error. */
  double[] remainder(double[] cells) {
    return NewVectors.difference(cells, predict(weights().times(cells)));
  }

  /** Turns independent standard normal values, one for each node, into a draw of A u. */
  double[] drawEffects(double[] white) {
    double[] latent = new double[model.size()];
    for (int effect = 0; effect < priors.size(); effect++) {
      model.colour(effect, prior(effect), white, latent);
    }
    return parameters().toCells(latent);
  }

  /** Returns the variances of the cells and then of the contrasts, given the coefficients: g1. */
  double[] variances(List<Contrast> contrasts) {
    double[] covariance = covariance();
    double[] variances = new double[model.cells() + contrasts.size()];
    for (int a = 0; a < model.responses; a++) {
      double[] loadings = parameters().loadings[a];
      for (int k = 0; k < model.fields; k++) {
        for (int l = 0; l <= k; l++) {
          double product = (k == l ? 1 : 2) * loadings[k] * loadings[l];
          int first = model.rowSlotsOf(k, l);
          for (int row = 0; row < model.rows; row++) {
            variances[row * model.responses + a] +=
                product * covariance[model.rowSlots[first + row]];
          }
        }
      }
    }
    for (int k = 0; k < contrasts.size(); k++) {
      Contrast contrast = contrasts.get(k);
      variances[model.cells() + k] =
          contrast.isPair() ? ofPair(contrast, variances) : ofSum(contrast);
    }
    Arrays.setAll(variances, target -> Math.max(0, variances[target]));
    return variances;
  }

  private double ofPair(Contrast pair, double[] variances) {
    int[] cells = pair.rows();
    double[] weights = pair.weights();
    double first = weights[0] * weights[0] * variances[cells[0]];
    if (cells.length == 1) {
      return first;
    }
    double[] covariance = covariance();
    double[][] loadings = parameters().loadings;
    double shared = 0;
    for (int k = 0; k < model.fields; k++) {
      for (int l = 0; l < model.fields; l++) {
        int slot =
            model.pattern.slot(
                model.nodes[k][cells[0] / model.responses],
                model.nodes[l][cells[1] / model.responses]);
        shared +=
            loadings[cells[0] % model.responses][k]
                * loadings[cells[1] % model.responses][l]
                * covariance[slot];
      }
    }
    return first + weights[1] * (2 * weights[0] * shared + weights[1] * variances[cells[1]]);
  }

  private double ofSum(Contrast sum) {
    execution.checkpoint();
    double[] latent = new double[model.size()];
    for (int k = 0; k < sum.rows().length; k++) {
      int cell = sum.rows()[k];
      double[] loadings = parameters().loadings[cell % model.responses];
      for (int field = 0; field < model.fields; field++) {
        latent[model.nodes[field][cell / model.responses]] += sum.weights()[k] * loadings[field];
      }
    }
    return posterior.varianceOf(latent);
  }

  /** As {@link #variances}, with the error of the coefficients too: g1 + g2. */
  double[] predictionVariances(List<Contrast> contrasts) {
    double[] variances = variances(contrasts);
    fixed().addVariances(contrasts, variances);
    return variances;
  }
}
