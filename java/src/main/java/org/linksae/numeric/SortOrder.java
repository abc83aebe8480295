package org.linksae.numeric;

import java.util.Arrays;

/** The permutation that sorts values, found by sorting primitive keys that carry their index. */
public final class SortOrder {
  private SortOrder() {}

  /**
   * Returns the indexes {@code [from, to)} in ascending order of their values. Values closer than
   * (to - from) / 2^61 of their range may count as tied, and ties keep their order.
   */
  public static int[] of(double[] values, int from, int to) {
    double least = Double.POSITIVE_INFINITY;
    double most = Double.NEGATIVE_INFINITY;
    for (int index = from; index < to; index++) {
      least = Math.min(least, values[index]);
      most = Math.max(most, values[index]);
    }
    int bits = Integer.SIZE - Integer.numberOfLeadingZeros(to - from);
    double factor = most > least ? Math.scalb(1.0, 62 - bits) / (most - least) : 0;
    long[] keys = new long[to - from];
    for (int place = 0; place < keys.length; place++) {
      keys[place] = ((long) ((values[from + place] - least) * factor) << bits) | place;
    }
    Arrays.sort(keys);
    int[] order = new int[keys.length];
    for (int place = 0; place < keys.length; place++) {
      order[place] = from + (int) (keys[place] & ((1L << bits) - 1));
    }
    return order;
  }
}
