package org.linksae.study;

import java.util.Arrays;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

/**
 * The units that a linker could take for each other. They share a cell and agree on every category;
 * a unit that agrees with no other gives up categories from the last. Among those, distance is
 * Euclidean in the standardised numbers.
 */
final class Lookalikes {
  /** A wrong partner is one of so many nearest units. */
  private static final int FEW = 5;

  private final LinkingKeys keys;
  private final double[] scales;

  /** By unit: the tree in which it looks. */
  private final KeyTree[] trees;

  Lookalikes(Groups cells, int size, LinkingKeys keys) {
    this.keys = keys;
    scales =
        Arrays.stream(keys.numbers())
            .mapToDouble(key -> Vectors.isConstant(key) ? 0 : 1 / Math.sqrt(Vectors.variance(key)))
            .toArray();
    trees = new KeyTree[size];
    for (int cell = 0; cell < cells.count(); cell++) {
      divide(cells.members(cell), 0);
    }
  }

  /** Takes units that agree on so many categories. */
  private void divide(int[] units, int agreed) {
    int[] staying = agreed == keys.categories().length ? units : divideFurther(units, agreed);
    if (staying.length > 0) {
      KeyTree tree = new KeyTree(units.clone(), keys.numbers(), scales);
      for (int unit : staying) {
        trees[unit] = tree;
      }
    }
  }

  /** Returns the units that are alone in the next category. */
  private int[] divideFurther(int[] units, int agreed) {
    int[] category = keys.categories()[agreed];
    int[] sorted =
        Arrays.stream(units)
            .mapToLong(unit -> (long) category[unit] << Integer.SIZE | unit)
            .sorted()
            .mapToInt(packed -> (int) packed)
            .toArray();
    int[] alone = new int[units.length];
    int count = 0;
    int from = 0;
    for (int to = 1; to <= sorted.length; to++) {
      if (to == sorted.length || category[sorted[to]] != category[sorted[from]]) {
        if (to - from == 1) {
          alone[count++] = sorted[from];
        } else {
          divide(Arrays.copyOfRange(sorted, from, to), agreed + 1);
        }
        from = to;
      }
    }
    return Arrays.copyOf(alone, count);
  }

  /** Returns so many other units, or all there are, in random order from among the nearest few. */
  int[] draw(int unit, int count, RandomStream random) {
    int[] nearest = trees[unit].nearest(unit, Math.max(FEW, count), random);
    return Groups.drawFrom(nearest, Math.min(count, nearest.length), random);
  }
}
