package org.linksae.numeric.sparse;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixSparseCSC;
import org.linksae.numeric.Vectors;

/**
 * The entries of (L L')^-1 in a pattern, by the recursion of Takahashi, Fagan and Chin (1973). A
 * column of the inverse needs only those of its ancestors in the elimination tree, so no others are
 * kept. A run of columns with the same rows below it works on one dense block, whose rows count
 * from the bottom so that every loop starts at zero and can be vectorised.
 */
final class SelectedInverse {
  private static final int NONE = -1;
  private static final double[] DROPPED = {};

  private final int[] starts;
  private final int[] rows;
  private final double[] factor;
  private final double[][] block;
  private final double[] scaled;
  private final int[] placeInBlock;

  /** Each column that is still needed, from the bottom up. */
  private final double[][] inverse;

  private final int[] firstDescendant;

  /** The pattern's slots in each column, as linked lists, and the place of each in its column. */
  private final int[] firstSlot;

  private final int[] nextSlot;
  private final int[] placeOfSlot;

  /** The factor may change its values afterwards, but not its arrays. */
  SelectedInverse(DMatrixSparseCSC lower, SparsePattern pattern) {
    int size = lower.numCols;
    starts = lower.col_idx;
    rows = lower.nz_rows;
    factor = lower.nz_values;
    inverse = new double[size][];
    int longest = IntStream.range(0, size).map(this::length).max().orElse(0);
    // One more row and column take the entries that a block does not need.
    block = new double[longest + 1][longest + 1];
    scaled = new double[longest];
    placeInBlock = new int[size];
    Arrays.fill(placeInBlock, longest);
    firstDescendant = IntStream.range(0, size).toArray();
    firstSlot = new int[size];
    Arrays.fill(firstSlot, NONE);
    nextSlot = new int[pattern.slotCount()];
    placeOfSlot = new int[pattern.slotCount()];
    int[] cursor = Arrays.copyOf(starts, size);
    for (int row = 0; row < size; row++) {
      if (parent(row) != NONE) {
        firstDescendant[parent(row)] = Math.min(firstDescendant[parent(row)], firstDescendant[row]);
      }
      for (int slot = pattern.starts[row]; slot < pattern.starts[row + 1]; slot++) {
        int column = pattern.rows[slot];
        while (rows[cursor[column]] != row) {
          cursor[column]++;
        }
        placeOfSlot[slot] = starts[column + 1] - 1 - cursor[column];
        nextSlot[slot] = firstSlot[column];
        firstSlot[column] = slot;
      }
    }
  }

  private int length(int column) {
    return starts[column + 1] - starts[column];
  }

  private int parent(int column) {
    return length(column) > 1 ? rows[starts[column] + 1] : NONE;
  }

  /** Returns the inverse in the pattern's slots. */
  double[] compute() {
    double[] values = new double[nextSlot.length];
    for (int column = inverse.length - 1; column >= 0; column--) {
      if (parent(column) != column + 1 || length(column) != length(column + 1) + 1) {
        gather(column);
      }
      extend(column);
      for (int slot = firstSlot[column]; slot != NONE; slot = nextSlot[slot]) {
        values[slot] = inverse[column][placeOfSlot[slot]];
      }
      for (int done = column;
          done != NONE && firstDescendant[done] == column;
          done = parent(done)) {
        inverse[done] = DROPPED;
      }
    }
    return values;
  }

  /** Fills the block with the inverse among the rows below a column's diagonal. */
  private void gather(int column) {
    int last = starts[column + 1] - 1;
    int count = length(column) - 1;
    for (int k = 0; k < count; k++) {
      int row = rows[last - k];
      placeInBlock[row] = k;
      double[] target = block[k];
      double[] source = inverse[row];
      int bottom = starts[row + 1] - 1;
      for (int l = 0; l < source.length; l++) {
        target[placeInBlock[rows[bottom - l]]] = source[l];
      }
      for (int l = 0; l < k; l++) {
        block[l][k] = target[l];
      }
    }
    for (int k = 0; k < count; k++) {
      placeInBlock[rows[last - k]] = scaled.length;
    }
  }

  /** With l the column over its diagonal d: z = -Z l, and the diagonal is 1 / d^2 - z'l. */
  private void extend(int column) {
    int last = starts[column + 1] - 1;
    int count = length(column) - 1;
    double reciprocal = 1 / factor[starts[column]];
    for (int k = 0; k < count; k++) {
      scaled[k] = -factor[last - k] * reciprocal;
    }
    double[] z = block[count];
    Arrays.fill(z, 0, count, 0);
    int done = 0;
    for (; done + 3 < count; done += 4) {
      addFourRows(done, z, count);
    }
    for (; done < count; done++) {
      Vectors.addScaled(scaled[done], block[done], z, 0, count);
    }
    z[count] = reciprocal * reciprocal + Vectors.dot(z, scaled, 0, count);
    for (int k = 0; k <= count; k++) {
      block[k][count] = z[k];
    }
    inverse[column] = Arrays.copyOf(z, count + 1);
  }

  private void addFourRows(int first, double[] sum, int count) {
    double[] a = block[first];
    double[] b = block[first + 1];
    double[] c = block[first + 2];
    double[] d = block[first + 3];
    double ofA = scaled[first];
    double ofB = scaled[first + 1];
    double ofC = scaled[first + 2];
    double ofD = scaled[first + 3];
    for (int k = 0; k < count; k++) {
      sum[k] += ofA * a[k] + ofB * b[k] + ofC * c[k] + ofD * d[k];
    }
  }
}
