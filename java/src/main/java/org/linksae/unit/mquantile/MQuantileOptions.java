package org.linksae.unit.mquantile;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.unit.robust.Correction;
import org.linksae.unit.robust.RobustOptions;

/**
 * The options of the M-quantile predictor. Start from {@link #defaults()}.
 *
 * @param grid the orders at which lines are fitted: ascending, and with 1/2 among them
 * @param weightedScale whether a line's scale is (43) of Salvati et al. (2021), not the median
 *     absolute residual
 * @param mixtureAtEachOrder whether a mixture is fitted as by Fabrizi, Salvati and Slawski (2024),
 *     not once at the order 1/2
 */
public record MQuantileOptions(
    RobustOptions robust, double[] grid, boolean weightedScale, boolean mixtureAtEachOrder) {
  public MQuantileOptions {
    grid =
        DoubleStream.concat(Arrays.stream(grid), DoubleStream.of(0.5))
            .sorted()
            .distinct()
            .toArray();
    LinksaeException.require(
        grid[0] > 0 && grid[0] < 0.5 && grid[grid.length - 1] > 0.5 && grid[grid.length - 1] < 1,
        "The grid must lie between 0 and 1, with orders on both sides of 0.5.");
    LinksaeException.require(
        robust.correction() == Correction.NONE || robust.correction() == Correction.LOCAL,
        "The M-quantile predictor has no correction or the local one.");
    LinksaeException.require(
        robust.varianceK().isEmpty(),
        "The M-quantile predictor has no variance equations, and so no Huber constant for them.");
  }

  /** Returns 28 orders from 0.006 to 0.994, with the default robust options. */
  public static MQuantileOptions defaults() {
    DoubleStream even = IntStream.range(0, 22).mapToDouble(step -> (6 + 45 * step) / 1000.0);
    DoubleStream tails = DoubleStream.of(0.01, 0.02, 0.96, 0.98, 0.994);
    return new MQuantileOptions(
        RobustOptions.defaults(), DoubleStream.concat(even, tails).toArray(), false, false);
  }

  public MQuantileOptions withRobust(RobustOptions robust) {
    return new MQuantileOptions(robust, grid, weightedScale, mixtureAtEachOrder);
  }

  public MQuantileOptions withGrid(double[] grid) {
    return new MQuantileOptions(robust, grid, weightedScale, mixtureAtEachOrder);
  }

  public MQuantileOptions withWeightedScale(boolean weightedScale) {
    return new MQuantileOptions(robust, grid, weightedScale, mixtureAtEachOrder);
  }

  public MQuantileOptions withMixtureAtEachOrder(boolean mixtureAtEachOrder) {
    return new MQuantileOptions(robust, grid, weightedScale, mixtureAtEachOrder);
  }
}
