package org.linksae.bridge;

import org.linksae.unit.eblup.Eblup;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.eblup.Likelihood;

/** The entry for {@code sae_eblup()}. */
final class EblupTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    EblupFit fit =
        Eblup.fit(
            UnitInputs.data(request),
            UnitInputs.linkage(request),
            request.choice("method", Likelihood.class),
            request.settings(),
            request.execution());
    reply.estimates(fit.estimates());
    reply.coefficients(fit.coefficients());
    reply.numbers("variance", fit.areaVariance(), fit.unitVariance());
    reply.numbers("area_effects", fit.areaEffects());
    reply.numbers("fitted", fit.fitted());
    reply.numbers("log_likelihood", fit.logLikelihood());
    fit.mismatch().ifPresent(mismatch -> UnitInputs.reply(reply, mismatch));
    reply.status(fit.status());
  }
}
