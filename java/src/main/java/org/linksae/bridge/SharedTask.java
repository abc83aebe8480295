package org.linksae.bridge;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.linksae.resampling.Delegation;

/**
 * Runs another task with its replicate loops shared between processes. See {@link Delegation}. The
 * caller asks R for the records of a loop of so many blocks; one number says to run it here. A
 * worker gets its "shared_part", and the records "shared_results.k" of the loops before.
 */
final class SharedTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    request
        .execution()
        .delegate(request.has("shared_part") ? ofWorker(request) : ofCaller(request));
    try {
      Task.named(request.text("shared_task")).run(request, reply);
    } catch (Delegation.Handover handover) {
      reply.numbers("shared_results", handover.records());
    }
  }

  private static Delegation ofCaller(Request request) {
    return (blocks, shares) ->
        Optional.of(request.calls().ask(RCalls.Topic.LOOP, new double[] {blocks}))
            .filter(records -> records.length > 1);
  }

  private static Delegation ofWorker(Request request) {
    List<double[]> earlier = new ArrayList<>();
    while (request.has("shared_results." + (earlier.size() + 1))) {
      earlier.add(request.doubles("shared_results." + (earlier.size() + 1)));
    }
    return Delegation.ofWorker(
        request.integer("shared_part") - 1, request.integer("shared_parts"), earlier);
  }
}
