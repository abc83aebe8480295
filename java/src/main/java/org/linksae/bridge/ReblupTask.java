package org.linksae.bridge;

import org.linksae.study.UnitEstimator;
import org.linksae.unit.reblup.Reblup;
import org.linksae.unit.reblup.ReblupFit;
import org.linksae.unit.robust.RobustOptions;

/** The entry for {@code sae_reblup()}. */
final class ReblupTask implements UnitTask<ReblupFit> {
  @Override
  public UnitEstimator<ReblupFit> estimator(Request request) {
    RobustOptions options = RobustInputs.options(request);
    return (data, linkage, settings, execution) ->
        Reblup.fit(data, linkage, options, settings, execution);
  }

  @Override
  public void replyOwn(Reply reply, ReblupFit fit) {
    RobustInputs.reply(reply, fit.distributions());
    reply.numbers("area_effects", fit.areaEffects());
  }
}
