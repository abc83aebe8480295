package org.linksae.bridge;

import java.util.Arrays;
import org.linksae.resampling.RandomStream;
import org.linksae.study.LinkingKeys;
import org.linksae.study.Scrambler;

/** The entry for {@code sae_scramble()}. */
final class ScrambleTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    reply.indexes("owner", scrambler(request).partners(new RandomStream(request.seed(), 0)));
  }

  static Scrambler scrambler(Request request) {
    int[][] categories =
        Arrays.stream(columns(request, "key_codes"))
            .map(codes -> Arrays.stream(codes).mapToInt(code -> (int) code - 1).toArray())
            .toArray(int[][]::new);
    return new Scrambler(request.indexes("cell"), request.doubles("cell_mismatch"))
        .withKeys(new LinkingKeys(categories, columns(request, "key_numbers")));
  }

  private static double[][] columns(Request request, String name) {
    return request.has(name) ? request.columns(name) : new double[0][];
  }
}
