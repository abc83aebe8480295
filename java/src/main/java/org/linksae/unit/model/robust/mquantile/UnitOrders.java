package org.linksae.unit.model.robust.mquantile;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.linksae.data.Sample;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.DesignMatrix;
import org.linksae.numeric.StoredRows;
import org.linksae.resampling.Execution;

/**
 * The order of the line through each unit, from the unit's own covariates. Where lines cross, the
 * unit's fitted values are sorted; beyond the outermost line, the order is that line's. A unit that
 * all lines pass through, such as one alone in its factor level, has the order 1/2.
 *
 * @param centred the order less 1/2, shrunk by lambda - gamma under exchangeable linkage errors
 * @param slopes the derivative of that by the response
 */
record UnitOrders(double[] centred, double[] slopes) {
  private static final int TILE = 256;

  /** A line this near to a response, in residual scales, passes through it. */
  private static final double THROUGH = 1e-4;

  static UnitOrders of(
      Sample sample, @Nullable ExchangeableDesign design, Ensemble ensemble, Execution execution) {
    UnitOrders orders = new UnitOrders(new double[sample.size()], new double[sample.size()]);
    double[] grid = ensemble.grid;
    DesignMatrix matrix = sample.covariates().matrix();
    double[][] lines = new double[grid.length][];
    Arrays.setAll(lines, at -> matrix.toStored(ensemble.lines[at].coefficients()));
    double[][] fits = new double[grid.length][TILE];
    double[] ascending = new double[grid.length];
    double near = THROUGH * ensemble.lines[ensemble.middle].scale();
    for (int from = 0; from < sample.size(); from += TILE) {
      execution.checkpoint();
      int length = Math.min(TILE, sample.size() - from);
      StoredRows tile = matrix.pick(IntStream.range(from, from + length).toArray()).stored();
      for (int at = 0; at < grid.length; at++) {
        System.arraycopy(sample.covariates().offset(), from, fits[at], 0, length);
        tile.addProduct(lines[at], fits[at], 0, length);
      }
      for (int index = 0; index < length; index++) {
        gatherAscending(fits, index, ascending);
        int unit = from + index;
        double retained = design == null ? 1 : design.retained(unit);
        double response = sample.response()[unit];
        if (Math.max(response - ascending[0], ascending[grid.length - 1] - response) >= near) {
          orders.set(unit, response, ascending, grid, retained);
        }
      }
    }
    return orders;
  }

  /** An insertion sort, since lines seldom cross. */
  private static void gatherAscending(double[][] fits, int index, double[] ascending) {
    for (int at = 0; at < ascending.length; at++) {
      double value = fits[at][index];
      int place = at;
      for (; place > 0 && ascending[place - 1] > value; place--) {
        ascending[place] = ascending[place - 1];
      }
      ascending[place] = value;
    }
  }

  private void set(int unit, double response, double[] ascending, double[] grid, double retained) {
    int above = 0;
    while (above < grid.length && ascending[above] < response) {
      above++;
    }
    double order = grid[Math.min(above, grid.length - 1)];
    if (above > 0 && above < grid.length) {
      double slope = (grid[above] - grid[above - 1]) / (ascending[above] - ascending[above - 1]);
      order -= slope * (ascending[above] - response);
      slopes[unit] = retained * slope;
    }
    centred[unit] = retained * (order - 0.5);
  }
}
