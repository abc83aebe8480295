package org.linksae.bridge;

import org.linksae.data.UnitData;
import org.linksae.study.UnitEstimator;
import org.linksae.unit.UnitFit;

/** The entry for a unit-level estimator. A study runs the same estimator on its own samples. */
interface UnitTask<F extends UnitFit> extends Task {
  UnitEstimator<F> estimator(Request request);

  /** Adds what the fit has beyond any {@link UnitFit}. */
  void replyOwn(Reply reply, F fit);

  @Override
  default void run(Request request, Reply reply) {
    UnitEstimator<F> estimator = estimator(request);
    UnitData data = UnitInputs.data(request);
    F fit =
        estimator.fit(
            data, UnitInputs.linkage(request), UnitInputs.settings(request), request.execution());
    RSquaredTask.replyBeside(reply, estimator, data.sample(), fit);
    replyFit(reply, fit);
  }

  default void replyFit(Reply reply, F fit) {
    reply.estimates(fit.estimates());
    fit.state().names().forEach(name -> reply.numbers("state." + name, fit.state().get(name)));
    reply.coefficients(fit.coefficients());
    reply.numbers("variance", fit.areaVariance(), fit.unitVariance());
    reply.numbers("fitted", fit.fitted());
    fit.mismatch().ifPresent(mismatch -> UnitInputs.reply(reply, mismatch));
    replyOwn(reply, fit);
    reply.status(fit.status());
  }
}
