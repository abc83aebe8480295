package org.linksae.numeric;

import java.util.Arrays;
import java.util.OptionalInt;
import org.ejml.data.DMatrixRMaj;

/** Sums the products of a sparse design's rows about the means of their groups. */
public final class WithinProducts {
  /** Between these shares of a column's squares, rounding could decide whether it has a rest. */
  private static final double SURELY_NONE = 1e-14;

  private static final double SURELY_SOME = 1e-7;

  private final DesignMatrix design;
  private final boolean[] isFull;
  private final int[] places;
  private final double[] values;
  private final DMatrixRMaj sum;

  public WithinProducts(DesignMatrix design) {
    this.design = design;
    int width = design.width();
    isFull = new boolean[width];
    for (int k = 0; k < width; k++) {
      isFull[k] = design.stored().isFull(k);
    }
    places = new int[width];
    values = new double[width];
    sum = new DMatrixRMaj(width, width);
  }

  /** Adds the group of rows {@code [from, to)}, which has some, and returns its means. */
  public double[] add(int from, int to) {
    StoredRows rows = design.stored();
    double[] totals = new double[design.width()];
    rows.addSums(from, to, totals);
    double[] means = new double[totals.length];
    Arrays.setAll(means, k -> totals[k] / (to - from));
    // Full columns are centred first. Sparse ones would fill, so they lose n m m' afterwards.
    for (int row = from; row < to; row++) {
      int count = rows.row(row, places, values);
      for (int entry = 0; entry < count; entry++) {
        values[entry] -= isFull[places[entry]] ? means[places[entry]] : 0;
      }
      addOuter(1, count);
    }
    int count = 0;
    for (int k = 0; k < totals.length; k++) {
      if (!isFull[k] && totals[k] != 0) {
        places[count] = k;
        values[count++] = totals[k];
      }
    }
    addOuter(from - to, count);
    return design.fromStored(means);
  }

  /** Dividing last leaves exactly nothing of a dummy that is constant in the group. */
  private void addOuter(double divisor, int count) {
    for (int entry = 0; entry < count; entry++) {
      int start = places[entry] * sum.numCols;
      for (int other = 0; other < count; other++) {
        double product = values[entry] * values[other];
        sum.data[start + places[other]] += divisor == 1 ? product : product / divisor;
      }
    }
  }

  /** Returns the sum over the groups so far. */
  public DMatrixRMaj products() {
    return design.fromStored(sum);
  }

  /**
   * Returns the rank of such products without their last column, if rounding leaves no doubt: each
   * column has either nothing or plenty outside the span of those before it, and the last has
   * plenty.
   *
   * @param squares the sum of squares that each column but the last had before centring
   */
  public static OptionalInt clearRank(DMatrixRMaj products, double squares, double lastSquares) {
    int last = products.numRows - 1;
    WideCholesky cholesky = new WideCholesky(last + 1);
    cholesky.factor(products, SURELY_NONE * squares);
    int none = 0;
    int some = 0;
    for (int k = 0; k < last; k++) {
      none += Math.abs(cholesky.pivots[k]) < SURELY_NONE * squares ? 1 : 0;
      some += cholesky.pivots[k] > SURELY_SOME * squares ? 1 : 0;
    }
    return none + some == last && cholesky.pivots[last] > SURELY_SOME * lastSquares
        ? OptionalInt.of(some)
        : OptionalInt.empty();
  }
}
