package org.linksae.bridge;

import java.util.Locale;
import org.linksae.study.EbpEstimator;
import org.linksae.study.UnitEstimator;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.ebp.Ebp;
import org.linksae.unit.ebp.EbpFit;
import org.linksae.unit.ebp.EbpOptions;
import org.linksae.unit.ebp.EbpResult;
import org.linksae.unit.ebp.Transformation;
import org.linksae.unit.model.transformed.TransformationSearch;

/** The entry for {@code sae_ebp()}. */
final class EbpTask implements UnitTask<EblupFit> {
  @Override
  public UnitEstimator<EblupFit> estimator(Request request) {
    return new EbpEstimator(EbpInputs.options(request), action -> {});
  }

  @Override
  public void replyOwn(Reply reply, EblupFit fit) {
    new EblupTask().replyOwn(reply, fit);
  }

  /** The EBP needs no means of the population, and has more to report than a study reads. */
  @Override
  public void run(Request request, Reply reply) {
    EbpOptions options = EbpInputs.options(request);
    EbpResult result =
        Ebp.estimate(
            UnitInputs.sample(request),
            request.doubles("sizes"),
            new PulledRows(request),
            UnitInputs.linkage(request),
            options,
            UnitInputs.settings(request),
            request.execution());
    EbpFit fit = result.fit();
    replyFit(reply, fit.model());
    Transformation transformation = fit.transformation();
    reply.numbers(
        "transformation", transformation.shift(), transformation.power(), transformation.scale());
    reply.text(
        "transformation_limit",
        new TransformationSearch(
                transformation.inverse(fit.transformed()), options.allowsNegativePowers())
            .limit(transformation)
            .name()
            .toLowerCase(Locale.ROOT));
    reply.numbers("transformed", fit.transformed());
    reply.numbers("threshold", result.threshold());
    reply.numbers("response_log_likelihood", fit.logLikelihood());
    reply.numbers("domain_weights", result.weights());
    reply.numbers("direct", result.direct().estimate());
    reply.numbers("direct_variance", result.direct().mse());
    if (result.blendWeights().length > 0) {
      reply.columns("indicator_weights", result.blendWeights());
    }
  }
}
