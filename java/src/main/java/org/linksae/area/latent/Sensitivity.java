package org.linksae.area.latent;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.numeric.Vectors;

/**
 * How the predictor moves with each natural parameter, for data whose residuals pull with r = P y.
 *
 * @param directions dV r, for each parameter
 * @param changes the derivatives of the predictor: what smoothing leaves of the directions
 */
record Sensitivity(double[][] directions, double[][] changes) {
  /** A correlation is never less certain than a uniform variable on -1 to 1. */
  private static final double RANGE_INFORMATION = 3;

  static Sensitivity of(Smoother smoother, double[] pull) {
    double[][] directions = directions(smoother, pull);
    double[][] changes = new double[directions.length][];
    Arrays.setAll(changes, j -> smoother.remainder(directions[j]));
    return new Sensitivity(directions, changes);
  }

  /** Returns dV r, for each natural parameter. */
  static double[][] directions(Smoother smoother, double[] pull) {
    LatentModel model = smoother.model;
    int responses = model.responses;
    double[][] smoothed = new double[model.fields][];
    for (int field = 0; field < model.fields; field++) {
      int[] members = model.effects.get(field / responses).members();
      double[] sums = new double[model.structure(field).size()];
      for (int row = 0; row < members.length; row++) {
        sums[members[row]] += pull[row * responses + field % responses];
      }
      smoothed[field] = smoother.prior(field / responses).covarianceTimes(sums);
    }
    double[][] directions = new double[model.free.size()][model.cells()];
    for (int j = 0; j < directions.length; j++) {
      LatentModel.Free free = model.free.get(j);
      int effect = free.effect();
      int first = effect * responses;
      if (!free.isCorrelation()) {
        spread(model, effect, free.a(), 1, smoothed[first + free.b()], directions[j]);
        spread(
            model,
            effect,
            free.b(),
            free.a() == free.b() ? 0 : 1,
            smoothed[first + free.a()],
            directions[j]);
        continue;
      }
      EffectParameters parameters = smoother.parameters();
      for (int b = 0; b < responses; b++) {
        double[] moved =
            model.structure(first).slopeTimes(parameters.correlations[effect], smoothed[first + b]);
        double[] values = smoother.prior(effect).covarianceTimes(moved);
        for (int a = 0; a < responses; a++) {
          spread(model, effect, a, -parameters.covariance(effect, a, b), values, directions[j]);
        }
      }
    }
    return directions;
  }

  private static void spread(
      LatentModel model, int effect, int response, double factor, double[] values, double[] cells) {
    int[] members = model.effects.get(effect).members();
    for (int row = 0; row < members.length; row++) {
      cells[row * model.responses + response] += factor * values[members[row]];
    }
  }

  /** Returns the information that the parameters have before any data. */
  static DMatrixRMaj leastInformation(LatentModel model) {
    return CommonOps_DDRM.diag(
        model.free.stream()
            .mapToDouble(free -> free.isCorrelation() ? RANGE_INFORMATION : 0)
            .toArray());
  }

  /**
   * Adds the average information r' dV P dV r / 2 of Gilmour, Thompson and Cullis (1995). Its mean
   * over the model's data is Fisher's.
   */
  void addInformation(CellWeights weights, DMatrixRMaj information) {
    for (int j = 0; j < changes.length; j++) {
      double[] pull = weights.times(changes[j]);
      for (int k = 0; k <= j; k++) {
        information.add(j, k, Vectors.dot(pull, directions[k]) / 2);
        information.set(k, j, information.get(j, k));
      }
    }
  }
}
