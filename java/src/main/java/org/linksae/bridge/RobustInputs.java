package org.linksae.bridge;

import java.util.Arrays;
import java.util.Optional;
import org.linksae.data.AreaEstimates;
import org.linksae.data.PopulationRows;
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
        Arrays.stream(request.numbers("k_variance")).findFirst(),
        UnitInputs.groups(request),
        UnitInputs.totals(request));
  }

  private static Optional<PopulationUnits> units(Request request) {
    if (!request.has("needs_units")) {
      return Optional.empty();
    }
    PopulationRows.Run all = PopulationRows.Run.of(new PulledRows(request));
    return Optional.of(PopulationUnits.of(all.covariates(), all.area()));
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
