package org.linksae.bridge;

import org.linksae.area.direct.ProportionIntervals;

/** The entry for the intervals of {@code sae_direct(type = "proportion")}. */
final class ProportionIntervalsTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    ProportionIntervals.Samples samples =
        new ProportionIntervals.Samples(
            request.doubles("units"), request.doubles("kish_sizes"), request.doubles("degrees"));
    reply.estimates(
        ProportionIntervals.of(
            request.doubles("estimate"), request.doubles("mse"), samples, request.number("level")));
  }
}
