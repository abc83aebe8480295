package org.linksae.bridge;

import org.linksae.register.coverage.Coverage;

/** The entry for {@code sae_coverage()}. */
final class CoverageTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    Coverage fit =
        Coverage.fit(
            request.doubles("listed"),
            request.doubles("direct"),
            request.doubles("variance"),
            request.has("factor") ? request.number("factor") : Double.NaN,
            request.number("power"),
            request.settings());
    RegisterReplies.estimates(reply, fit.estimates(), fit.status());
    reply.numbers("anticipated_bias", fit.anticipatedBias());
    reply.numbers("factor", fit.factor());
    reply.numbers("factor_variance", fit.factorVariance());
    reply.numbers("area_variance", fit.areaVariance());
  }
}
