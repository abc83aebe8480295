package org.linksae.bridge;

import org.linksae.register.coverage.DualSystem;

/** The entry for {@code sae_dual_system()}. */
final class DualSystemTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    DualSystem fit =
        DualSystem.fit(
            request.doubles("listed"),
            request.doubles("surveyed"),
            request.doubles("matched"),
            request.doubles("overcoverage"),
            request.has("checked") ? request.doubles("checked") : new double[0],
            request.settings(),
            request.execution());
    RegisterReplies.estimates(reply, fit.estimates(), fit.status());
    reply.numbers("chapman", fit.chapman());
    reply.numbers("pooled_variance", fit.pooledVariance());
  }
}
