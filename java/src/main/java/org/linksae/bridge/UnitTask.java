package org.linksae.bridge;

import org.linksae.study.UnitEstimator;
import org.linksae.unit.UnitFit;

/** The entry for a unit-level estimator. A study runs the same estimator on its own samples. */
interface UnitTask<F extends UnitFit> extends Task {
  UnitEstimator<F> estimator(Request request);

  /** Adds what the fit has beyond any {@link UnitFit}. */
  void replyOwn(Reply reply, F fit);

  @Override
  default void run(Request request, Reply reply) {
    F fit =
        estimator(request)
            .fit(
                UnitInputs.data(request),
                UnitInputs.linkage(request),
                request.settings(),
                request.execution());
    reply.estimates(fit.estimates());
    reply.numbers("parameters", fit.parameters());
    replyModel(reply, fit);
  }

  /** Adds all of a fit but its estimates and parameters. */
  default void replyModel(Reply reply, F fit) {
    reply.coefficients(fit.coefficients());
    reply.numbers("variance", fit.areaVariance(), fit.unitVariance());
    reply.numbers("fitted", fit.fitted());
    fit.mismatch().ifPresent(mismatch -> UnitInputs.reply(reply, mismatch));
    replyOwn(reply, fit);
    reply.status(fit.status());
  }
}
