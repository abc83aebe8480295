package org.linksae.bridge;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import org.linksae.study.EbpEstimator;
import org.linksae.study.UnitEstimator;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.ebp.BlendedEbp;
import org.linksae.unit.ebp.Ebp;
import org.linksae.unit.ebp.EbpFit;
import org.linksae.unit.ebp.Transformation;
import org.linksae.unit.model.transformed.TransformationSearch;

/** The first call of {@code sae_ebp()}: the fit and the bootstrap's refits. */
final class EbpFitTask implements UnitTask<EblupFit> {
  @Override
  public UnitEstimator<EblupFit> estimator(Request request) {
    return new EbpEstimator(EbpInputs.options(request), null);
  }

  @Override
  public void replyOwn(Reply reply, EblupFit fit) {
    new EblupTask().replyOwn(reply, fit);
  }

  /** The census does not come with this call, but in parts afterwards. */
  @Override
  public void run(Request request, Reply reply) {
    if (EbpInputs.isBlended(request)) {
      BlendedEbp ebp = EbpInputs.blended(request);
      BlendedEbp.Fit fit = ebp.fit(request.execution());
      reply(request, reply, fit.report(), ebp.candidate(0).threshold(), fit.refits());
    } else {
      Ebp ebp = EbpInputs.ebp(request);
      EbpFit fit = ebp.fit(request.execution());
      reply(request, reply, fit, ebp.threshold(), Collections.singletonList(fit.refits()));
    }
  }

  private void reply(
      Request request, Reply reply, EbpFit fit, double threshold, List<double[][]> refits) {
    replyModel(reply, fit.model());
    reply.numbers("parameters", fit.refits()[0]);
    Transformation transformation = fit.transformation();
    reply.numbers(
        "transformation", transformation.shift(), transformation.power(), transformation.scale());
    reply.text(
        "transformation_limit",
        new TransformationSearch(
                transformation.inverse(fit.transformed()),
                EbpInputs.options(request).allowsNegativePowers())
            .limit(transformation)
            .name()
            .toLowerCase(Locale.ROOT));
    reply.numbers("transformed", fit.transformed());
    reply.numbers("threshold", threshold);
    reply.numbers("response_log_likelihood", fit.logLikelihood());
    for (int candidate = 0; candidate < refits.size(); candidate++) {
      reply.columns("refits" + (candidate + 1), refits.get(candidate));
    }
  }
}
