package org.linksae.register.composition;

import java.util.List;
import java.util.stream.IntStream;
import org.linksae.data.JointError;
import org.linksae.data.SparseError;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * The error of cells that are estimated at zero. The bootstrap draws no unit for them, but a zero
 * in the proxy shows only that the cell is small, unless a margin says that it is empty.
 */
final class EmptyCells {
  /** Every other cell of an area has an entry for each node of its empty cells. */
  private static final int MOST_NODES = 8;

  private final double[] table;
  private final int categories;
  private final double[] totals;

  /** The empty cells in order, and the mean square of each. */
  private final int[] cells;

  private final double[] errors;

  /**
   * An empty cell is taken to have the share of half a unit of its area's proxy, or the survey's
   * share if that is larger, and to depart from it by rho as any other.
   */
  EmptyCells(double[] table, CompositionData data, double rho) {
    this.table = table;
    categories = data.categories();
    totals = CompositionData.rowSums(table, categories);
    double[] listed = CompositionData.rowSums(data.proxy(), categories);
    double[] sampled = data.sampleSizes();
    cells =
        NewVectors.which(
            table.length,
            cell -> table[cell] == 0 && !isKnown(data, cell / categories, cell % categories));
    errors = new double[cells.length];
    for (int k = 0; k < cells.length; k++) {
      int area = cells[k] / categories;
      double size = totals[area] > 0 ? totals[area] : 1;
      double seen =
          sampled[area] > 0 ? data.sampled(area, cells[k] % categories) / sampled[area] : 0;
      double share = Math.max(seen, 0.5 / (Math.max(listed[area], size) + 1));
      double count = size * share;
      errors[k] = count * count + count * (1 - share) * (1 + Math.max(0, size - 1) * rho);
    }
  }

  /** What an empty cell holds, the other cells of its area lack, each in proportion to its size. */
  private double shareOf(int cell) {
    return totals[cell / categories] > 0 ? table[cell] / totals[cell / categories] : table[cell];
  }

  /** Adds this error to the MSEs. */
  void addTo(double[] mse) {
    double[] lacking = new double[totals.length];
    for (int k = 0; k < cells.length; k++) {
      mse[cells[k]] += errors[k];
      lacking[cells[k] / categories] += errors[k];
    }
    for (int cell = 0; cell < mse.length; cell++) {
      mse[cell] += lacking[cell / categories] * Math.pow(shareOf(cell), 2);
    }
  }

  /** Returns the joint error with this one, which sums to zero in each area. */
  JointError addTo(JointError error) {
    if (cells.length == 0) {
      return error;
    }
    int[][] nodes = new int[table.length][];
    double[][] weights = new double[table.length][];
    for (int row = 0, next = 0; row < table.length; row += categories) {
      int first = next;
      while (next < cells.length && cells[next] < row + categories) {
        next++;
      }
      int[] ofArea = IntStream.range(first, Math.min(next, first + MOST_NODES)).toArray();
      double[] lacking = new double[ofArea.length];
      for (int k = first; k < next; k++) {
        int place = (k - first) % MOST_NODES;
        // Cells that share a node take turns in sign, so that their sum does not pile up.
        double weight = Math.copySign(Math.sqrt(errors[k]), lacking[place]);
        nodes[cells[k]] = new int[] {ofArea[place]};
        weights[cells[k]] = new double[] {weight};
        lacking[place] -= weight;
      }
      for (int cell = row; cell < row + categories; cell++) {
        if (nodes[cell] == null) {
          nodes[cell] = ofArea;
          weights[cell] = lacking.clone();
          Vectors.scale(shareOf(cell), weights[cell]);
        }
      }
    }
    return error.plus(
        new JointError(
            new double[table.length], new double[0][], List.of(SparseError.of(nodes, weights))));
  }

  private static boolean isKnown(CompositionData data, int area, int category) {
    return data.margins().stream().anyMatch(margin -> margin.totalOf(area, category) == 0);
  }
}
