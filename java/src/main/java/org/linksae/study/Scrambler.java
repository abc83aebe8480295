package org.linksae.study;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.linksae.numeric.Lazy;
import org.linksae.resampling.RandomStream;

/**
 * Makes linkage errors. In each cell, some units pass their links round in a random cycle. With
 * linking keys, each of them takes one of its {@link Lookalikes} instead, which others may take
 * too.
 */
public final class Scrambler {
  private final int size;
  private final Groups cells;
  private final double[] cellRates;
  private final LinkingKeys keys;
  private final Supplier<Lookalikes> lookalikes;

  public Scrambler(int[] cell, double[] cellRates) {
    this(cell.length, new Groups(cell), cellRates, LinkingKeys.NONE);
  }

  private Scrambler(int size, Groups cells, double[] cellRates, LinkingKeys keys) {
    this.size = size;
    this.cells = cells;
    this.cellRates = cellRates;
    this.keys = keys;
    lookalikes = new Lazy<>(() -> new Lookalikes(cells, size, keys));
  }

  public Scrambler withKeys(LinkingKeys alike) {
    return new Scrambler(size, cells, cellRates, alike);
  }

  /** Returns, for each unit, the unit that it is linked to. */
  public int[] partners(RandomStream random) {
    int[] partners = IntStream.range(0, size).toArray();
    for (int cell = 0; cell < cells.count(); cell++) {
      int count = wrongCount(cellRates[cell] * cells.size(cell), random);
      if (count > 0 && cells.size(cell) > 1) {
        int[] wrong = cells.draw(cell, Math.min(count, cells.size(cell)), random);
        for (int place = 0; place < wrong.length; place++) {
          partners[wrong[place]] =
              keys.isEmpty()
                  ? wrong[(place + 1) % wrong.length]
                  : lookalikes.get().draw(wrong[place], 1, random)[0];
        }
      }
    }
    return partners;
  }

  /** Returns at most so many pairs for each unit. Its best one is wrong at its cell's rate. */
  public List<CandidatePairs.Pair> pairs(int most, RandomStream random) {
    CandidatePairs candidates = new CandidatePairs(lookalikes.get(), most);
    List<CandidatePairs.Pair> pairs = new ArrayList<>();
    for (int cell = 0; cell < cells.count(); cell++) {
      for (int unit : cells.members(cell)) {
        pairs.addAll(candidates.of(unit, cellRates[cell], random));
      }
    }
    pairs.sort(Comparator.comparingInt(CandidatePairs.Pair::record));
    return pairs;
  }

  /** Rounds at random to a count with this mean. A cycle takes two, so there never to 1. */
  private int wrongCount(double mean, RandomStream random) {
    double uniform = random.nextDouble();
    if (mean < 2 && keys.isEmpty()) {
      return uniform < mean / 2 ? 2 : 0;
    }
    return (int) (mean + uniform);
  }
}
