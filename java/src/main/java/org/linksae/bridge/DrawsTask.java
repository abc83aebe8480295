package org.linksae.bridge;

import java.util.Arrays;
import org.linksae.draws.Derived;
import org.linksae.draws.Draws;

/**
 * The entry for {@code sae_draws()} and, given a level, {@code sae_derive()}. Each question to R
 * holds a few draws. For the latter, R answers with the function's results end to end.
 */
final class DrawsTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    Draws draws = Draws.of(JointErrors.read(request), request.seed());
    int count = request.integer("count");
    if (!request.has("level")) {
      draws.forEachBatch(count, request.execution(), batch -> request.calls().ask(batch));
      return;
    }
    Derived.Quantities function =
        batch -> {
          double[] all = request.calls().ask(batch);
          int width = all.length / batch.length;
          double[][] results = new double[batch.length][];
          Arrays.setAll(results, draw -> Arrays.copyOfRange(all, draw * width, (draw + 1) * width));
          return results;
        };
    reply.estimates(
        Derived.of(
            draws,
            function,
            count,
            request.number("level"),
            request.number("own_level"),
            request.execution()));
  }
}
