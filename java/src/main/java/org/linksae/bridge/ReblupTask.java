package org.linksae.bridge;

import org.linksae.unit.reblup.Reblup;
import org.linksae.unit.reblup.ReblupFit;

/** The entry for {@code sae_reblup()}. */
final class ReblupTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    ReblupFit fit =
        Reblup.fit(
            UnitInputs.data(request),
            UnitInputs.linkage(request),
            RobustInputs.options(request),
            request.settings(),
            request.execution());
    reply.estimates(fit.estimates());
    RobustInputs.reply(reply, fit.distributions());
    reply.coefficients(fit.coefficients());
    reply.numbers("variance", fit.areaVariance(), fit.unitVariance());
    reply.numbers("area_effects", fit.areaEffects());
    reply.numbers("fitted", fit.fitted());
    reply.status(fit.status());
  }
}
