package org.linksae.bridge;

import org.linksae.data.AreaEstimates;
import org.linksae.draws.Standings;

/** The entry for the plot of ranks or, given a threshold, of the chances to exceed it. */
final class StandingsTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    AreaEstimates estimates = JointErrors.read(request);
    if (request.has("threshold")) {
      reply.numbers("probability", Standings.exceedance(estimates, request.number("threshold")));
      return;
    }
    reply.estimates(
        Standings.ranks(
            estimates,
            request.indexes("set"),
            request.integer("count"),
            request.number("level"),
            request.seed(),
            request.execution()));
  }
}
