package org.linksae.bridge;

import java.util.Arrays;
import org.linksae.data.Covariates;
import org.linksae.data.OutcomeFamily;
import org.linksae.data.PopulationRows;
import org.linksae.study.GlmmEstimator;
import org.linksae.study.UnitEstimator;
import org.linksae.unit.glmm.GlmmFit;
import org.linksae.unit.glmm.GlmmOptions;

/**
 * The entry for {@code sae_glmm()}. A population of one run comes as "run" and "run_x". Of a larger
 * one, R is asked for each run in turn, by its one-based number.
 */
final class GlmmTask implements UnitTask<GlmmFit> {

  @Override
  public UnitEstimator<GlmmFit> estimator(Request request) {
    GlmmOptions options =
        GlmmOptions.of(request.choice("family", OutcomeFamily.class))
            .withTrials(UnitInputs.optional(request, "trials"))
            .withWeights(UnitInputs.optional(request, "weights"))
            .withGroups(indexes(request, "group"))
            .withTotals(request.has("totals") && request.flag("totals"));
    PopulationRows rows =
        request.has("run")
            ? run(request.doubles("run"), request.columns("run_x"))
            : action -> {
              for (int number = 1; number <= request.integer("runs"); number++) {
                action.accept(run(request.calls().ask(new double[] {number})));
              }
            };
    return new GlmmEstimator(options, rows, indexes(request, "population_cell"));
  }

  private static int[] indexes(Request request, String name) {
    return request.has(name) ? request.indexes(name) : new int[0];
  }

  /**
   * Takes the number of rows and whether there are offsets, counts and cells; then the areas, those
   * three, and the model's columns unless they are given apart.
   */
  private static PopulationRows.Run run(double[] packed, double[]... apart) {
    int rows = (int) packed[0];
    double[][] parts = new double[4][];
    int at = parts.length;
    for (int part = 0; part < parts.length; part++) {
      parts[part] = Arrays.copyOfRange(packed, at, at + (packed[part] > 0 ? rows : 0));
      at += parts[part].length;
    }
    int first = at;
    double[][] columns = new double[(packed.length - first) / rows][];
    Arrays.setAll(
        columns, k -> Arrays.copyOfRange(packed, first + k * rows, first + (k + 1) * rows));
    return new PopulationRows.Run(
        new Covariates(apart.length > 0 ? apart : columns, Arrays.copyOf(parts[1], rows)),
        zeroBased(parts[0]),
        parts[2],
        zeroBased(parts[3]));
  }

  private static int[] zeroBased(double[] codes) {
    int[] indexes = new int[codes.length];
    Arrays.setAll(indexes, row -> (int) codes[row] - 1);
    return indexes;
  }

  @Override
  public void replyOwn(Reply reply, GlmmFit fit) {
    reply.numbers("area_effects", fit.areaEffects());
    reply.numbers("effect_errors", fit.effectErrors());
    reply.numbers("dispersion", fit.dispersion());
    reply.numbers("expected", fit.expected());
    reply.numbers("response_variances", fit.variances());
    reply.numbers("log_likelihood", fit.logLikelihood());
  }
}
