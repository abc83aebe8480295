package org.linksae.bridge;

import org.linksae.study.UnitEstimator;
import org.linksae.unit.mquantile.MQuantile;
import org.linksae.unit.mquantile.MQuantileFit;
import org.linksae.unit.mquantile.MQuantileOptions;

/** The entry for {@code sae_mq()}. */
final class MQuantileTask implements UnitTask<MQuantileFit> {
  @Override
  public UnitEstimator<MQuantileFit> estimator(Request request) {
    MQuantileOptions usual =
        MQuantileOptions.defaults()
            .withRobust(RobustInputs.options(request))
            .withWeightedScale(request.flag("weighted_scale"))
            .withMixtureAtEachOrder(request.flag("each_order"));
    MQuantileOptions options =
        request.has("grid") ? usual.withGrid(request.numbers("grid")) : usual;
    return (data, linkage, settings, execution) ->
        MQuantile.fit(data, linkage, options, settings, execution);
  }

  @Override
  public void replyOwn(Reply reply, MQuantileFit fit) {
    RobustInputs.reply(reply, fit.distributions());
    reply.numbers("grid", fit.grid());
    reply.columns("lines", fit.lines());
    reply.numbers("scales", fit.scales());
    reply.numbers("area_orders", fit.areaOrders());
    reply.numbers("unit_orders", fit.unitOrders());
  }
}
