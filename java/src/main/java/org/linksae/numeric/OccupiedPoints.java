package org.linksae.numeric;

import java.util.Arrays;
import java.util.stream.LongStream;

/**
 * The ends of the occupied cells of a grid, in ascending order. Cell c lies between the points c
 * and c + 1. A table finds the cells near zero, so that only the far ones are sorted and searched.
 */
final class OccupiedPoints {
  private static final int MOST_NEAR = 1 << 15;

  private final int reach;

  /** By cell plus {@code reach}, its place. */
  private final int[] near;

  private final long[] points;

  OccupiedPoints(long[] cells) {
    reach = Math.min(MOST_NEAR, cells.length);
    near = new int[2 * reach + 1];
    LongStream.Builder occupied = LongStream.builder();
    for (long cell : cells) {
      if (Math.abs(cell) <= reach) {
        near[(int) cell + reach] = 1;
      } else {
        occupied.add(cell);
      }
    }
    for (int place = 0; place < near.length; place++) {
      if (near[place] > 0) {
        occupied.add((long) place - reach);
      }
    }
    long[] sorted = occupied.build().toArray();
    Arrays.sort(sorted);
    long[] ends = new long[2 * sorted.length];
    int count = 0;
    for (long cell : sorted) {
      if (count == 0 || ends[count - 1] < cell) {
        ends[count++] = cell;
      }
      if (ends[count - 1] == cell) {
        ends[count++] = cell + 1;
      }
      if (Math.abs(cell) <= reach) {
        near[(int) cell + reach] = count - 2;
      }
    }
    points = Arrays.copyOf(ends, count);
  }

  long[] points() {
    return points;
  }

  /** Returns the place of an occupied cell's lower end. The upper follows it. */
  int placeOf(long cell) {
    return Math.abs(cell) <= reach ? near[(int) cell + reach] : Arrays.binarySearch(points, cell);
  }
}
