package org.linksae.bridge;

import java.util.Arrays;
import java.util.List;
import org.linksae.resampling.RandomStream;
import org.linksae.study.CandidatePairs.Pair;
import org.linksae.study.LinkingKeys;
import org.linksae.study.Scrambler;

/** The entry for {@code sae_scramble()}. */
final class ScrambleTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    RandomStream random = new RandomStream(request.seed(), 0);
    if (!request.has("candidates")) {
      reply.indexes("owner", scrambler(request).partners(random));
      return;
    }
    List<Pair> pairs = scrambler(request).pairs(request.integer("candidates"), random);
    reply.indexes("owner", pairs.stream().mapToInt(Pair::record).toArray());
    reply.indexes("candidate", pairs.stream().mapToInt(Pair::candidate).toArray());
    reply.numbers("probability", pairs.stream().mapToDouble(Pair::probability).toArray());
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
