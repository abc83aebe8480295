package org.linksae.bridge;

import org.linksae.unit.mquantile.MQuantile;
import org.linksae.unit.mquantile.MQuantileFit;
import org.linksae.unit.mquantile.MQuantileOptions;

/** The entry for {@code sae_mq()}. */
final class MQuantileTask implements Task {
  static MQuantileOptions options(Request request) {
    MQuantileOptions options =
        MQuantileOptions.defaults().withRobust(RobustInputs.options(request));
    return request.has("grid") ? options.withGrid(RobustInputs.numbers(request, "grid")) : options;
  }

  @Override
  public void run(Request request, Reply reply) {
    MQuantileFit fit =
        MQuantile.fit(
            UnitInputs.data(request),
            UnitInputs.linkage(request),
            options(request),
            request.settings(),
            request.execution());
    reply.estimates(fit.estimates());
    RobustInputs.reply(reply, fit.distributions());
    reply.coefficients(fit.coefficients());
    reply.numbers("grid", fit.grid());
    reply.columns("lines", fit.lines());
    reply.numbers("scales", fit.scales());
    reply.numbers("area_orders", fit.areaOrders());
    reply.numbers("unit_orders", fit.unitOrders());
    reply.numbers("fitted", fit.fitted());
    fit.mismatch().ifPresent(mismatch -> UnitInputs.reply(reply, mismatch));
    reply.status(fit.status());
  }
}
