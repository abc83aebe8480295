package org.linksae.bridge;

import java.util.Arrays;
import org.linksae.resampling.RandomStream;
import org.linksae.study.Scrambler;

/** The entry for {@code sae_scramble()}. */
final class ScrambleTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    int[] owners = scrambler(request).owners(new RandomStream(request.seed(), 0));
    reply.integers("owner", Arrays.stream(owners).map(owner -> owner + 1).toArray());
  }

  static Scrambler scrambler(Request request) {
    return new Scrambler(request.indexes("cell"), request.doubles("cell_mismatch"));
  }
}
