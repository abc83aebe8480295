package org.linksae.area.direct;

import java.util.Arrays;
import org.linksae.resampling.RandomStream;

/**
 * A sign for each cluster in each replicate. An area's clusters follow the columns of a Hadamard
 * matrix, which are orthogonal, so that its variance has next to no noise. Each area flips its rows
 * at random, and each cluster its column, lest clusters that are alike fall on a few replicates.
 */
final class BalancedSigns {
  /** By cluster. An area with more clusters than columns takes several blocks. */
  private final int[] block;

  private final int[] column;
  private final int[] columnFlips;
  private final int blocks;

  /**
   * Takes each cluster's zero-based area, and the number of replicates, which is a power of two.
   */
  BalancedSigns(int[] areas, int replicates) {
    block = new int[areas.length];
    column = new int[areas.length];
    int[] seen = new int[Arrays.stream(areas).max().orElse(-1) + 1];
    int[] current = new int[seen.length];
    int count = 0;
    for (int cluster = 0; cluster < areas.length; cluster++) {
      column[cluster] = seen[areas[cluster]]++ % replicates;
      if (column[cluster] == 0) {
        current[areas[cluster]] = count++;
      }
      block[cluster] = current[areas[cluster]];
    }
    blocks = count;
    columnFlips = flips(areas.length, new RandomStream(0, -1));
  }

  private static int[] flips(int count, RandomStream random) {
    int[] flips = new int[count];
    Arrays.setAll(flips, at -> random.nextLong() < 0 ? 1 : 0);
    return flips;
  }

  double[] of(int replicate, RandomStream random) {
    int[] rowFlips = flips(blocks, random);
    double[] signs = new double[block.length];
    for (int at = 0; at < signs.length; at++) {
      int flips = rowFlips[block[at]] + columnFlips[at] + Integer.bitCount(replicate & column[at]);
      signs[at] = flips % 2 == 0 ? 1 : -1;
    }
    return signs;
  }
}
