package org.linksae.bridge;

import org.linksae.data.Sample;
import org.linksae.data.UnitTerms;
import org.linksae.diagnostics.RSquared;
import org.linksae.study.EblupEstimator;
import org.linksae.study.UnitEstimator;
import org.linksae.unit.UnitFit;
import org.linksae.unit.eblup.EblupFit;

/** The entry for the R squared of a unit-level fit that R holds. */
final class RSquaredTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    reply(
        reply,
        RSquared.of(
            request.doubles("fixed"),
            request.doubles("weights"),
            UnitInputs.optional(request, "multipliers"),
            request.number("random"),
            request.number("unit")));
  }

  /** Adds it to the reply of an EBLUP, which is so quick that a second call would show. */
  static void replyBeside(Reply reply, UnitEstimator<?> estimator, Sample sample, UnitFit fit) {
    if (estimator instanceof EblupEstimator eblup && fit instanceof EblupFit own) {
      UnitTerms terms = eblup.options().terms();
      if (terms.slopes().length == 0) {
        reply(reply, RSquared.of(own, sample, terms));
      }
    }
  }

  private static void reply(Reply reply, RSquared shares) {
    reply.numbers("r_squared", shares.marginal(), shares.conditional());
  }
}
