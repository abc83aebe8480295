package org.linksae.numeric.sparse;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixSparseCSC;
import org.linksae.numeric.Vectors;

/**
 * The entries of (L L')^-1 at the places where L has entries, by the recursion of Takahashi, Fagan
 * and Chin (1973). A run of columns with the same rows below it works on one dense block, whose
 * rows count from the bottom so that every loop starts at zero and can be vectorised.
 */
final class SelectedInverse {
  private final int[] starts;
  private final int[] rows;
  private final double[] factor;
  private final double[] inverse;
  private final double[][] block;
  private final double[] scaled;
  private final int[] placeInBlock;

  /** The factor may change its values afterwards, but not its arrays. */
  SelectedInverse(DMatrixSparseCSC lower) {
    starts = lower.col_idx;
    rows = lower.nz_rows;
    factor = lower.nz_values;
    inverse = new double[starts[lower.numCols]];
    int longest = IntStream.range(0, lower.numCols).map(this::length).max().orElse(0);
    // One more row and column take the entries that a block does not need.
    block = new double[longest + 1][longest + 1];
    scaled = new double[longest];
    placeInBlock = new int[lower.numCols];
    Arrays.fill(placeInBlock, longest);
  }

  private int length(int column) {
    return starts[column + 1] - starts[column];
  }

  /** Returns the inverse in the pattern's slots. */
  double[] compute(SparsePattern pattern) {
    int size = pattern.size();
    for (int column = size - 1; column >= 0; column--) {
      boolean continues =
          length(column) > 1
              && rows[starts[column] + 1] == column + 1
              && length(column) == length(column + 1) + 1;
      if (!continues) {
        gather(column);
      }
      extend(column);
    }
    double[] values = new double[pattern.slotCount()];
    int[] cursor = Arrays.copyOf(starts, size);
    for (int column = 0; column < size; column++) {
      for (int slot = pattern.starts[column]; slot < pattern.starts[column + 1]; slot++) {
        int row = pattern.rows[slot];
        while (rows[cursor[row]] != column) {
          cursor[row]++;
        }
        values[slot] = inverse[cursor[row]];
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
      for (int at = starts[row]; at < starts[row + 1]; at++) {
        target[placeInBlock[rows[at]]] = inverse[at];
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
      inverse[last - k] = z[k];
    }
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
