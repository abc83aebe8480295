package org.linksae.study;

import java.util.stream.IntStream;
import org.linksae.resampling.RandomStream;

/** Makes linkage errors: in each cell, some units pass their responses round in a random cycle. */
public final class Scrambler {
  private final int size;
  private final Groups cells;
  private final double[] cellRates;

  public Scrambler(int[] cell, double[] cellRates) {
    size = cell.length;
    cells = new Groups(cell);
    this.cellRates = cellRates;
  }

  /** Returns, for each unit, the unit whose response it gets. */
  public int[] owners(RandomStream random) {
    int[] owners = IntStream.range(0, size).toArray();
    for (int cell = 0; cell < cells.count(); cell++) {
      int count = wrongCount(cellRates[cell] * cells.size(cell), random);
      if (count > 0 && count <= cells.size(cell)) {
        int[] wrong = cells.draw(cell, count, random);
        for (int place = 0; place < count; place++) {
          owners[wrong[place]] = wrong[(place + 1) % count];
        }
      }
    }
    return owners;
  }

  /** Rounds at random to a count with this mean. One link cannot be wrong alone, so never to 1. */
  private static int wrongCount(double mean, RandomStream random) {
    double uniform = random.nextDouble();
    if (mean < 2) {
      return uniform < mean / 2 ? 2 : 0;
    }
    return (int) (mean + uniform);
  }
}
