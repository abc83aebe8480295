package org.linksae.bridge;

import org.linksae.area.latent.AreaCounts;

/** The entry for {@code sae_counts()}. */
final class CountsTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    AreaCounts counts =
        request.has("trials")
            ? AreaCounts.binomial(
                request.doubles("y"), request.doubles("trials"), request.covariates("x"))
            : AreaCounts.poisson(request.doubles("y"), request.covariates("x"));
    LatentInputs.reply(
        counts.fit(
            LatentInputs.effects(request),
            LatentInputs.contrasts(request),
            request.settings(),
            request.execution()),
        reply);
  }
}
