package org.linksae.bridge;

import org.linksae.unit.ebp.Ebp;
import org.linksae.unit.ebp.EbpFit;
import org.linksae.unit.ebp.Transformation;

/** The first call of {@code sae_ebp()}: the fit and the bootstrap's refits. */
final class EbpFitTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    Ebp ebp = EbpInputs.ebp(request, EbpInputs.NOT_CALLED);
    EbpFit fit = ebp.fit(request.execution());
    EblupTask.replyModel(reply, fit.model());
    Transformation transformation = fit.transformation();
    reply.numbers(
        "transformation", transformation.shift(), transformation.power(), transformation.scale());
    reply.numbers("transformed", fit.transformed());
    reply.numbers("threshold", ebp.threshold());
    reply.numbers("log_likelihood", fit.logLikelihood());
    reply.columns("refits", fit.refits());
    reply.status(fit.status());
  }
}
