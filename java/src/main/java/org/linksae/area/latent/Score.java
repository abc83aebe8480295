package org.linksae.area.latent;

import org.linksae.numeric.Vectors;

/**
 * Sums the derivatives of a log-likelihood in the loadings and the correlations. With V = W^-1 + A
 * Q^-1 A', each part is a form in dV or the trace of V^-1 dV.
 */
final class Score {
  private final Smoother smoother;
  private final LatentModel model;
  private final double[][] byLoading;

  private final double[] byCorrelation;

  Score(Smoother smoother) {
    this.smoother = smoother;
    model = smoother.model;
    byLoading = new double[model.responses][model.fields];
    byCorrelation = new double[model.effects.size()];
  }

  /** Adds weight * r' dV s, where u = Q^-1 A' r and v = Q^-1 A' s. */
  void addForm(double weight, double[] r, double[] u, double[] s, double[] v) {
    for (int field = 0; field < model.fields; field++) {
      int[] nodes = model.nodes[field];
      for (int a = 0; a < model.responses; a++) {
        double sum = 0;
        for (int row = 0; row < nodes.length; row++) {
          int cell = row * model.responses + a;
          sum += r[cell] * v[nodes[row]] + s[cell] * u[nodes[row]];
        }
        byLoading[a][field] += weight * sum;
      }
      int effect = field / model.responses;
      if (model.effects.get(effect).estimatesCorrelation()) {
        double[] moved =
            model.structure(field).slopeTimes(correlation(effect), model.field(field, v));
        byCorrelation[effect] -= weight * Vectors.dot(model.field(field, u), moved);
      }
    }
  }

  /** Adds minus half the derivative of log |H| - log |Q|, at fixed weights. */
  void addTrace() {
    double[] covariance = smoother.covariance();
    double[][] loadings = smoother.parameters().loadings;
    CellWeights weights = smoother.weights();
    for (int field = 0; field < model.fields; field++) {
      for (int b = 0; b < model.responses; b++) {
        double[] withCell = new double[model.rows];
        for (int other = 0; other < model.fields; other++) {
          int first = model.rowSlotsOf(field, other);
          for (int row = 0; row < model.rows; row++) {
            withCell[row] += loadings[b][other] * covariance[model.rowSlots[first + row]];
          }
        }
        for (int a = 0; a < model.responses; a++) {
          for (int row = 0; row < model.rows; row++) {
            byLoading[a][field] -= weights.entry(row, a, b) * withCell[row];
          }
        }
      }
      int effect = field / model.responses;
      if (model.effects.get(effect).estimatesCorrelation()) {
        double trace =
            model
                .structure(field)
                .traceWithSlope(correlation(effect), model.priorSlots[field], covariance);
        byCorrelation[effect] += (smoother.prior(effect).logDeterminantSlope() - trace) / 2;
      }
    }
  }

  /** Adds minus half the derivative of log |X' V^-1 X|. */
  void addRestriction() {
    FixedPart fixed = smoother.fixed();
    for (int k = 0; k < fixed.latent.length; k++) {
      addForm(
          0.5,
          smoother.weights().times(fixed.remainders[k]),
          fixed.latent[k],
          smoother.weights().times(fixed.timesCovariance(fixed.remainders, k)),
          fixed.timesCovariance(fixed.latent, k));
    }
  }

  private double correlation(int effect) {
    return smoother.parameters().correlations[effect];
  }

  /** Writes the derivatives in the search's coordinates, which are at x. */
  void write(double[] x, double[] gradient) {
    for (int j = 0; j < model.free.size(); j++) {
      LatentModel.Free free = model.free.get(j);
      gradient[j] =
          free.isCorrelation()
              ? byCorrelation[free.effect()]
                  * EffectParameters.halfRange(model, free)
                  * Math.cos(x[j])
              : byLoading[free.a()][EffectParameters.field(model, free)] * model.scales[free.a()];
    }
  }
}
