package org.linksae.numeric.sparse;

import java.util.Arrays;
import java.util.function.Consumer;
import org.linksae.numeric.NewVectors;

/**
 * Where a symmetric matrix may be other than zero, in an order that keeps its factor sparse. Each
 * pair of nodes has one slot, and a matrix is an array of values by slot. Threads may share it.
 */
public final class SparsePattern {
  /** Takes a pair of nodes, in either order and any number of times. */
  public interface Pairs {
    void add(int first, int second);
  }

  /** The nodes in the order of elimination, and the place of each node in it. */
  final int[] order;

  final int[] place;

  /** The upper triangle by column, in places. */
  final int[] starts;

  final int[] rows;

  /** The source must give the same pairs each time. The diagonal is always included. */
  public SparsePattern(int size, Consumer<Pairs> source) {
    int[][] neighbours = neighbours(size, source);
    order = MinimumDegree.order(neighbours.clone());
    place = new int[size];
    for (int k = 0; k < size; k++) {
      place[order[k]] = k;
    }
    starts = new int[size + 1];
    rows = new int[size + Arrays.stream(neighbours).mapToInt(list -> list.length).sum() / 2];
    for (int column = 0; column < size; column++) {
      int end = starts[column];
      for (int node : neighbours[order[column]]) {
        if (place[node] < column) {
          rows[end++] = place[node];
        }
      }
      Arrays.sort(rows, starts[column], end);
      rows[end] = column;
      starts[column + 1] = end + 1;
    }
  }

  private static int[][] neighbours(int size, Consumer<Pairs> source) {
    int[] counts = new int[size];
    source.accept(
        (first, second) -> {
          counts[first]++;
          counts[second]++;
        });
    int[][] lists = new int[size][];
    Arrays.setAll(lists, node -> new int[counts[node]]);
    source.accept(
        (first, second) -> {
          lists[first][--counts[first]] = second;
          lists[second][--counts[second]] = first;
        });
    // Reading the lists in order, and writing them transposed, sorts them and shows the repeats.
    int[][] sorted = new int[size][];
    Arrays.setAll(sorted, node -> new int[lists[node].length]);
    for (int node = 0; node < size; node++) {
      for (int other : lists[node]) {
        if (other != node && (counts[other] == 0 || sorted[other][counts[other] - 1] != node)) {
          sorted[other][counts[other]++] = node;
        }
      }
    }
    Arrays.setAll(sorted, node -> Arrays.copyOf(sorted[node], counts[node]));
    return sorted;
  }

  public int size() {
    return order.length;
  }

  public int slotCount() {
    return rows.length;
  }

  /** Returns the slot of a pair that the source gave. */
  public int slot(int first, int second) {
    int column = Math.max(place[first], place[second]);
    int row = Math.min(place[first], place[second]);
    return Arrays.binarySearch(rows, starts[column], starts[column + 1], row);
  }

  /** Returns the slot of each pair, in the order in which they are given. */
  public int[] slots(Consumer<Pairs> source) {
    int[] count = {0};
    source.accept((first, second) -> count[0]++);
    int[] slots = new int[count[0]];
    count[0] = 0;
    source.accept((first, second) -> slots[count[0]++] = slot(first, second));
    return slots;
  }

  /** Gives the pair of nodes of each slot, in the order of the slots. */
  public void forEachSlot(Pairs pairs) {
    for (int column = 0; column < order.length; column++) {
      for (int slot = starts[column]; slot < starts[column + 1]; slot++) {
        pairs.add(order[rows[slot]], order[column]);
      }
    }
  }

  /** Adds {@code factor * x x'} to a matrix, as far as it has slots. */
  void addOuter(double factor, double[] x, double[] values) {
    double[] placed = NewVectors.pick(x, order);
    for (int column = 0; column < placed.length; column++) {
      for (int slot = starts[column]; slot < starts[column + 1]; slot++) {
        values[slot] += factor * placed[column] * placed[rows[slot]];
      }
    }
  }
}
