package org.linksae.draws;

import java.util.Arrays;

/**
 * Finds an order statistic at each end of a stream of values, holding little more than the ends.
 */
final class Tails {
  private final Lowest lowest;
  private final Lowest highest;

  Tails(int rank) {
    lowest = new Lowest(rank);
    highest = new Lowest(rank);
  }

  void add(double value) {
    lowest.add(value);
    highest.add(-value);
  }

  double lower() {
    return lowest.last();
  }

  double upper() {
    return -highest.last();
  }

  private static final class Lowest {
    private final int rank;
    private final double[] held;
    private int count;
    private double bar = Double.POSITIVE_INFINITY;

    Lowest(int rank) {
      this.rank = rank;
      held = new double[rank + rank / 2 + 1];
    }

    void add(double value) {
      if (value < bar) {
        held[count++] = value;
        bar = count == held.length ? last() : bar;
      }
    }

    double last() {
      Arrays.sort(held, 0, count);
      count = Math.min(count, rank);
      return count < rank ? Double.NaN : held[rank - 1];
    }
  }
}
