package org.linksae.area.latent;

import java.util.Arrays;
import org.linksae.area.effect.Effect;
import org.linksae.numeric.Huber;
import org.linksae.numeric.Vectors;

/**
 * The variances and correlations of the effects, in two sets of coordinates. The natural ones are
 * the covariances and correlations. The search's have no bounds: the entries of each covariance's
 * Cholesky root, and an angle whose sine spans a correlation's range.
 */
final class EffectParameters {
  private final LatentModel model;

  /** For each response, its loading on each field. */
  final double[][] loadings;

  final double[] correlations;

  private EffectParameters(LatentModel model) {
    this.model = model;
    loadings = new double[model.responses][model.fields];
    correlations = model.effects.stream().mapToDouble(Effect::leastCorrelation).toArray();
  }

  /** Shares the scale evenly between the effects. */
  static EffectParameters start(LatentModel model, double correlation) {
    double[] natural = new double[model.free.size()];
    Arrays.setAll(
        natural,
        j -> {
          LatentModel.Free free = model.free.get(j);
          if (free.isCorrelation()) {
            return correlation;
          }
          double share = Math.pow(model.scales[free.a()], 2) / model.effects.size();
          boolean correlated = model.effects.get(free.effect()).estimatesCorrelation();
          return free.a() != free.b()
              ? 0
              : correlated ? share * (1 - correlation * correlation) : share;
        });
    return ofNatural(model, natural);
  }

  static EffectParameters ofSearch(LatentModel model, double[] x) {
    EffectParameters parameters = new EffectParameters(model);
    for (int j = 0; j < model.free.size(); j++) {
      LatentModel.Free free = model.free.get(j);
      if (free.isCorrelation()) {
        parameters.correlations[free.effect()] += halfRange(model, free) * (1 + Math.sin(x[j]));
      } else {
        parameters.loadings[free.a()][field(model, free)] = model.scales[free.a()] * x[j];
      }
    }
    return parameters;
  }

  /** Values outside their range are moved to its edge. */
  static EffectParameters ofNatural(LatentModel model, double[] natural) {
    EffectParameters parameters = new EffectParameters(model);
    for (int j = 0; j < natural.length; j++) {
      LatentModel.Free free = model.free.get(j);
      Effect effect = model.effects.get(free.effect());
      if (free.isCorrelation()) {
        parameters.correlations[free.effect()] =
            Math.max(effect.leastCorrelation(), Math.min(effect.mostCorrelation(), natural[j]));
        continue;
      }
      int field = field(model, free);
      double[] row = parameters.loadings[free.a()];
      double[] earlier = parameters.loadings[free.b()];
      double rest = natural[j] - Vectors.dot(row, earlier, field - free.b(), field);
      // The row's diagonal entry comes last among its parameters, and bounds the others.
      double room =
          natural[j + free.a() - free.b()] - Vectors.dot(row, row, field - free.b(), field);
      double most = Math.sqrt(Math.max(0, room));
      row[field] =
          free.a() == free.b()
              ? most
              : earlier[field] > 0 ? Huber.clip(rest / earlier[field], most) : 0;
    }
    return parameters;
  }

  static int field(LatentModel model, LatentModel.Free free) {
    return free.effect() * model.responses + free.b();
  }

  static double halfRange(LatentModel model, LatentModel.Free free) {
    Effect effect = model.effects.get(free.effect());
    return (effect.mostCorrelation() - effect.leastCorrelation()) / 2;
  }

  double[] search() {
    return model.free.stream()
        .mapToDouble(
            free -> {
              if (!free.isCorrelation()) {
                return loadings[free.a()][field(model, free)] / model.scales[free.a()];
              }
              double least = model.effects.get(free.effect()).leastCorrelation();
              return Math.asin(
                  Huber.clip(
                      (correlations[free.effect()] - least) / halfRange(model, free) - 1, 1));
            })
        .toArray();
  }

  double[] natural() {
    return model.free.stream()
        .mapToDouble(
            free ->
                free.isCorrelation()
                    ? correlations[free.effect()]
                    : covariance(free.effect(), free.a(), free.b()))
        .toArray();
  }

  double covariance(int effect, int a, int b) {
    return Vectors.dot(
        loadings[a], loadings[b], effect * model.responses, (effect + 1) * model.responses);
  }

  /** Returns A u. */
  double[] toCells(double[] latent) {
    double[] cells = new double[model.cells()];
    for (int a = 0; a < model.responses; a++) {
      for (int field = 0; field < model.fields; field++) {
        int[] nodes = model.nodes[field];
        double loading = loadings[a][field];
        for (int row = 0; row < nodes.length; row++) {
          cells[row * model.responses + a] += loading * latent[nodes[row]];
        }
      }
    }
    return cells;
  }

  /** Returns A' x. */
  double[] toLatent(double[] cells) {
    double[] latent = new double[model.size()];
    for (int a = 0; a < model.responses; a++) {
      for (int field = 0; field < model.fields; field++) {
        int[] nodes = model.nodes[field];
        double loading = loadings[a][field];
        for (int row = 0; row < nodes.length; row++) {
          latent[nodes[row]] += loading * cells[row * model.responses + a];
        }
      }
    }
    return latent;
  }
}
