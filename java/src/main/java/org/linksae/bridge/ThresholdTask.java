package org.linksae.bridge;

import org.linksae.unit.target.census.IndicatorSet;

/** The poverty line of {@code sae_direct()}, which the user's own indicators may need first. */
final class ThresholdTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    reply.numbers(
        "threshold",
        IndicatorSet.threshold(
            request.has("threshold") ? request.number("threshold") : Double.NaN,
            EbpInputs.indicators(request),
            request.doubles("y"),
            request.doubles("weights")));
  }
}
