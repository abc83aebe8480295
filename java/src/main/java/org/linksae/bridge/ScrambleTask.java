package org.linksae.bridge;

import org.linksae.resampling.RandomStream;
import org.linksae.study.Scrambler;

/** The entry for {@code sae_scramble()}. */
final class ScrambleTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    reply.indexes("owner", scrambler(request).owners(new RandomStream(request.seed(), 0)));
  }

  static Scrambler scrambler(Request request) {
    return new Scrambler(request.indexes("cell"), request.doubles("cell_mismatch"));
  }
}
