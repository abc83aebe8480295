package org.linksae.bridge;

import org.linksae.register.coverage.Coverage;

/** The entry for {@code sae_coverage()}. */
final class CoverageTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    double[] listed = request.doubles("listed");
    double[] direct = request.doubles("direct");
    double[] variance = request.doubles("variance");
    double factor = request.has("factor") ? request.number("factor") : Double.NaN;
    double power = request.number("power");
    Coverage fit =
        request.has("pooled")
            ? Coverage.fitPooled(
                listed,
                direct,
                request.doubles("pooled"),
                variance,
                factor,
                power,
                request.settings())
            : Coverage.fit(listed, direct, variance, factor, power, request.settings());
    RegisterReplies.estimates(reply, fit.estimates(), fit.status());
    reply.numbers("anticipated_bias", fit.anticipatedBias());
    reply.numbers("factor", fit.factor());
    reply.numbers("factor_variance", fit.factorVariance());
    reply.numbers("area_variance", fit.areaVariance());
  }
}
