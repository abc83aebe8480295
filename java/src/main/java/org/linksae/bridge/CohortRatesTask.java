package org.linksae.bridge;

import org.linksae.register.rates.CohortTable;
import org.linksae.register.rates.ImpossibleDeaths;
import org.linksae.register.rates.LifeExpectancy;
import org.linksae.register.rates.RateFit;
import org.linksae.register.rates.SmoothedRates;
import org.linksae.register.rates.Smoothing;

/** The entry for {@code sae_rates()} and, given ages, {@code sae_life_expectancy()}. */
final class CohortRatesTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    CohortTable table =
        CohortTable.of(
            request.doubles("counts"),
            request.doubles("exposures"),
            request.integer("series"),
            request.integer("series_length"));
    Smoothing smoothing =
        Smoothing.of(request.choice("method", Smoothing.Method.class), request.integer("window"));
    RateFit fit =
        request.has("ages")
            ? lifeExpectancy(table, smoothing, request, reply)
            : SmoothedRates.fit(table, smoothing, request.settings(), request.execution());
    RegisterReplies.estimates(reply, fit.estimates(), fit.status());
    RegisterReplies.direct(reply, fit.direct());
    reply.numbers("pooled_rates", fit.pooledRates());
    reply.numbers("area_variance", fit.areaVariance());
    reply.numbers("cell_variances", fit.cellVariances());
    reply.numbers("area_effects", fit.areaEffects());
  }

  private static RateFit lifeExpectancy(
      CohortTable table, Smoothing smoothing, Request request, Reply reply) {
    double[] ages = request.doubles("ages");
    int[] at = request.indexes("at");
    RateFit fit =
        LifeExpectancy.fit(table, ages, at, smoothing, request.settings(), request.execution());
    ImpossibleDeaths impossible = ImpossibleDeaths.of(table, ages, at);
    reply.indexes("impossible_cells", impossible.cells());
    reply.indexes("impossible_rows", impossible.rows());
    reply.numbers("counts", table.countsFrom(at));
    reply.numbers("exposures", table.exposuresFrom(at));
    return fit;
  }
}
