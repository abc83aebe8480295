package org.linksae.bridge;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Covariates;
import org.linksae.unit.robust.AreaDistributions;
import org.linksae.unit.robust.Correction;
import org.linksae.unit.robust.PopulationUnits;
import org.linksae.unit.robust.RobustOptions;

/** Unpacks and packs what the robust EBLUP and the M-quantile predictor have in common. */
final class RobustInputs {
  private RobustInputs() {}

  static RobustOptions options(Request request) {
    return new RobustOptions(
        request.choice("correction", Correction.class),
        request.number("k"),
        request.number("k_correction"),
        request.numbers("quantiles"),
        request.numbers("thresholds"),
        request.flag("log_bootstrap"),
        units(request),
        Arrays.stream(request.numbers("k_variance")).findFirst());
  }

  /** R sends the population's units in numbered runs. */
  private static Optional<PopulationUnits> units(Request request) {
    List<PopulationUnits> runs = new ArrayList<>();
    for (int run = 1; request.has("units" + run + "_x"); run++) {
      String name = "units" + run;
      runs.add(
          PopulationUnits.of(request.covariates(name + "_x"), request.indexes(name + "_area")));
    }
    return runs.isEmpty() ? Optional.empty() : Optional.of(joined(runs));
  }

  static PopulationUnits joined(List<PopulationUnits> runs) {
    double[][] columns = new double[runs.get(0).rows().width()][];
    Arrays.setAll(columns, k -> joined(runs, rows -> rows.columns()[k]));
    return PopulationUnits.of(
        new Covariates(columns, joined(runs, Covariates::offset)),
        runs.stream().flatMapToInt(run -> Arrays.stream(run.area())).toArray());
  }

  private static double[] joined(
      List<PopulationUnits> runs, Function<Covariates, double[]> column) {
    return runs.stream().flatMapToDouble(run -> Arrays.stream(column.apply(run.rows()))).toArray();
  }

  static void reply(Reply reply, AreaDistributions distributions) {
    reply(reply, "quantiles", distributions.quantiles());
    reply(reply, "shares", distributions.shares());
  }

  private static void reply(Reply reply, String name, AreaEstimates estimates) {
    reply.columns(
        name,
        new double[][] {
          estimates.estimate(), estimates.mse(), estimates.lower(), estimates.upper()
        });
  }
}
