package org.linksae.bridge;

import org.linksae.study.EbpEstimator;
import org.linksae.study.UnitEstimator;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.ebp.Ebp;
import org.linksae.unit.ebp.EbpFit;
import org.linksae.unit.ebp.Transformation;

/** The first call of {@code sae_ebp()}: the fit and the bootstrap's refits. */
final class EbpFitTask implements UnitTask<EblupFit> {
  @Override
  public UnitEstimator<EblupFit> estimator(Request request) {
    return new EbpEstimator(EbpInputs.options(request, EbpInputs.NOT_CALLED), null);
  }

  @Override
  public void replyOwn(Reply reply, EblupFit fit) {
    new EblupTask().replyOwn(reply, fit);
  }

  /** The census does not come with this call, but in parts afterwards. */
  @Override
  public void run(Request request, Reply reply) {
    Ebp ebp = EbpInputs.ebp(request, EbpInputs.NOT_CALLED);
    EbpFit fit = ebp.fit(request.execution());
    replyModel(reply, fit.model());
    reply.numbers("parameters", fit.refits()[0]);
    Transformation transformation = fit.transformation();
    reply.numbers(
        "transformation", transformation.shift(), transformation.power(), transformation.scale());
    reply.numbers("transformed", fit.transformed());
    reply.numbers("threshold", ebp.threshold());
    reply.numbers("response_log_likelihood", fit.logLikelihood());
    reply.columns("refits", fit.refits());
  }
}
