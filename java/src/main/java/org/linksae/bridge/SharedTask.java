package org.linksae.bridge;

import org.linksae.resampling.Delegation;

/** Runs another task with its replicate loop shared between processes. See {@link Delegation}. */
final class SharedTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    request
        .execution()
        .delegate(
            request.has("shared_results")
                ? new Delegation.Results(request.doubles("shared_results"))
                : new Delegation.Share(
                    request.integer("shared_part") - 1, request.integer("shared_parts")));
    try {
      Task.named(request.text("shared_task")).run(request, reply);
    } catch (Delegation.Handover handover) {
      reply.numbers("shared_results", handover.records());
      reply.integers("shared_most_parts", handover.mostParts());
    }
  }
}
