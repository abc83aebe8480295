package org.linksae.bridge;

import org.linksae.register.progressive.ProgressiveRates;

/** The entry for {@code sae_progressive()}. */
final class ProgressiveTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    ProgressiveRates fit =
        ProgressiveRates.fit(
            request.doubles("counts"),
            request.doubles("sizes"),
            request.doubles("p1"),
            request.doubles("p0"),
            request.choice("target", ProgressiveRates.Target.class),
            request.settings(),
            request.execution());
    RegisterReplies.estimates(reply, fit.estimates(), fit.status());
    RegisterReplies.direct(reply, fit.direct());
    reply.coefficients(fit.mean());
    reply.numbers("area_variance", fit.areaVariance());
    reply.numbers("slope_p1", fit.slopeP1());
    reply.numbers("slope_p0", fit.slopeP0());
  }
}
