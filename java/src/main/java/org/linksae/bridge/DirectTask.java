package org.linksae.bridge;

import org.linksae.area.direct.DirectEstimator;

/** The entry for {@code sae_direct()}. */
final class DirectTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    DirectEstimator.Units units =
        new DirectEstimator.Units(
            request.doubles("y"),
            request.doubles("weights"),
            request.indexes("area"),
            request.indexes("stratum"));
    DirectEstimator.Result result =
        DirectEstimator.estimate(units, request.flag("totals"), request.number("level"));
    reply.estimates(result.estimates());
    reply.numbers("sizes", result.sizes());
  }
}
