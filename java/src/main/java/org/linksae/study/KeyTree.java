package org.linksae.study;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.linksae.resampling.RandomStream;

/**
 * A k-d tree (Bentley, 1975) for finding a unit's nearest others. A leaf holds all units with the
 * same keys, so that ties cost nothing however many there are, and can be broken at random.
 */
final class KeyTree {
  /** A split's value is taken as the median of at most so many units. */
  private static final int PROBES = 15;

  /** Parts a range of units at {@code middle}. The key is at most, then at least, {@code cut}. */
  private record Split(
      int key, double cut, int middle, @Nullable Split lower, @Nullable Split upper) {}

  private record Leaf(int from, int to, int others, double distance) {}

  private final int[] units;
  private final double[][] keys;
  private final double[] scales;
  private final @Nullable Split root;

  /** Reorders the units. A difference in a key is multiplied by its scale. */
  KeyTree(int[] units, double[][] keys, double[] scales) {
    this.units = units;
    this.keys = keys;
    this.scales = scales;
    root = split(0, units.length);
  }

  private @Nullable Split split(int from, int to) {
    int key = widestKey(from, to);
    if (key < 0) {
      return null;
    }
    double[] values = keys[key];
    double[] probes = new double[Math.min(PROBES, to - from)];
    Arrays.setAll(
        probes, k -> values[units[from + (int) ((long) k * (to - from) / probes.length)]]);
    Arrays.sort(probes);
    double cut = probes[probes.length / 2];
    int below = gather(values, cut, from, to);
    int through = gather(values, Math.nextUp(cut), below, to);
    // The units at the cut join the smaller side.
    int middle = below - from < to - through ? through : below;
    return new Split(key, cut, middle, split(from, middle), split(middle, to));
  }

  /** Returns -1 if the units are the same in every key. */
  private int widestKey(int from, int to) {
    int widest = -1;
    double width = 0;
    for (int key = 0; key < keys.length; key++) {
      double least = Double.POSITIVE_INFINITY;
      double most = Double.NEGATIVE_INFINITY;
      for (int place = from; place < to; place++) {
        least = Math.min(least, keys[key][units[place]]);
        most = Math.max(most, keys[key][units[place]]);
      }
      if ((most - least) * scales[key] > width) {
        width = (most - least) * scales[key];
        widest = key;
      }
    }
    return widest;
  }

  /** Moves the units under a limit to the front, and returns where they end. */
  private int gather(double[] values, double limit, int from, int to) {
    int end = from;
    for (int place = from; place < to; place++) {
      int unit = units[place];
      if (values[unit] < limit) {
        units[place] = units[end];
        units[end++] = unit;
      }
    }
    return end;
  }

  /** Returns so many nearest others of one of the tree's units, or all if there are fewer. */
  int[] nearest(int unit, int count, RandomStream random) {
    int[] found = new int[Math.min(count, units.length - 1)];
    Search search = new Search(unit, found.length);
    search.visit(root, 0, units.length);
    int filled = 0;
    int tied = 0;
    List<Leaf> edge = new ArrayList<>();
    for (Leaf leaf : search.leaves) {
      if (leaf.distance == search.reach) {
        edge.add(leaf);
        tied += leaf.to - leaf.from;
        continue;
      }
      for (int place = leaf.from; place < leaf.to; place++) {
        if (units[place] != unit) {
          found[filled++] = units[place];
        }
      }
    }
    while (filled < found.length) {
      int other = unitAt(edge, random.nextInt(tied));
      if (other != unit && Arrays.stream(found, 0, filled).noneMatch(held -> held == other)) {
        found[filled++] = other;
      }
    }
    return found;
  }

  private int unitAt(List<Leaf> leaves, int rank) {
    int left = rank;
    int at = 0;
    while (left >= leaves.get(at).to - leaves.get(at).from) {
      left -= leaves.get(at).to - leaves.get(at).from;
      at++;
    }
    return units[leaves.get(at).from + left];
  }

  /** Keeps, nearest first, the leaves within the least reach that holds enough other units. */
  private final class Search {
    private final int unit;
    private final int wanted;
    private final List<Leaf> leaves = new ArrayList<>();

    /** A squared distance. */
    private double reach = Double.POSITIVE_INFINITY;

    Search(int unit, int wanted) {
      this.unit = unit;
      this.wanted = wanted;
    }

    void visit(@Nullable Split split, int from, int to) {
      if (split == null) {
        add(from, to);
        return;
      }
      double gap = (keys[split.key][unit] - split.cut) * scales[split.key];
      if (gap < 0) {
        visit(split.lower, from, split.middle);
      }
      if (gap >= 0 || gap * gap <= reach) {
        visit(split.upper, split.middle, to);
      }
      if (gap >= 0 && gap * gap <= reach) {
        visit(split.lower, from, split.middle);
      }
    }

    private void add(int from, int to) {
      double distance = 0;
      for (int key = 0; key < keys.length; key++) {
        double gap = (keys[key][unit] - keys[key][units[from]]) * scales[key];
        distance += gap * gap;
      }
      if (distance > reach) {
        return;
      }
      int at = leaves.size();
      while (at > 0 && leaves.get(at - 1).distance > distance) {
        at--;
      }
      leaves.add(at, new Leaf(from, to, holdsUnit(from) ? to - from - 1 : to - from, distance));
      int others = 0;
      for (Leaf leaf : leaves) {
        others += leaf.others;
        if (others >= wanted) {
          reach = leaf.distance;
          break;
        }
      }
      leaves.removeIf(leaf -> leaf.distance > reach);
    }

    private boolean holdsUnit(int from) {
      for (int key = 0; key < keys.length; key++) {
        if ((keys[key][unit] - keys[key][units[from]]) * scales[key] != 0) {
          return false;
        }
      }
      return true;
    }
  }
}
