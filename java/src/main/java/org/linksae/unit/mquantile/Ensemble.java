package org.linksae.unit.mquantile;

import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.robust.MQuantileRegression;

/**
 * M-quantile lines over a grid of orders. Between two orders, the coefficients are interpolated.
 */
final class Ensemble {
  /** From this many units, the upper and the lower orders are worth a thread each. */
  private static final int PARALLEL_SIZE = 4000;

  final double[] grid;
  final MQuantileRegression.Line[] lines;
  private final int middle;

  Ensemble(
      double[] grid, Supplier<MQuantileRegression> regressions, int size, Execution execution) {
    this.grid = grid;
    middle = Arrays.binarySearch(grid, 0.5);
    lines = new MQuantileRegression.Line[grid.length];
    MQuantileRegression first = regressions.get();
    lines[middle] = first.central();
    if (size < PARALLEL_SIZE) {
      walk(first, 1);
      walk(first, -1);
    } else {
      execution.forEach(2, side -> walk(side == 0 ? first : regressions.get(), 1 - 2 * side));
    }
  }

  /** Fits outward from 1/2, each start extrapolated in the log odds of the order. */
  private void walk(MQuantileRegression regression, int direction) {
    for (int at = middle + direction; at >= 0 && at < grid.length; at += direction) {
      int last = at - direction;
      double[] start = lines[last].coefficients().clone();
      if (last != middle) {
        double ratio = (logit(at) - logit(last)) / (logit(last) - logit(last - direction));
        Vectors.addScaled(ratio, lines[last].coefficients(), start);
        Vectors.addScaled(-ratio, lines[last - direction].coefficients(), start);
      }
      lines[at] = regression.fit(grid[at], start);
    }
  }

  private double logit(int at) {
    return Math.log(grid[at] / (1 - grid[at]));
  }

  double[] central() {
    return lines[middle].coefficients();
  }

  boolean converged() {
    return Arrays.stream(lines).allMatch(MQuantileRegression.Line::converged);
  }

  /** Returns the most iterations that any order took. */
  int iterations() {
    return Arrays.stream(lines).mapToInt(MQuantileRegression.Line::iterations).max().orElse(0);
  }

  /** Returns the place in the grid at which the interval that holds this order starts. */
  int interval(double order) {
    int place = Arrays.binarySearch(grid, order);
    return Math.max(0, Math.min(grid.length - 2, place < 0 ? -place - 2 : place));
  }

  /** Interpolates vectors that are given for each order of the grid. */
  double[] interpolate(double order, IntFunction<double[]> values) {
    int below = interval(order);
    double part = (order - grid[below]) / (grid[below + 1] - grid[below]);
    double[] result = values.apply(below).clone();
    Vectors.scale(1 - part, result);
    Vectors.addScaled(part, values.apply(below + 1), result);
    return result;
  }

  double[] coefficients(double order) {
    return interpolate(order, at -> lines[at].coefficients());
  }

  /** Returns the derivative of the coefficients by the order. */
  double[] slope(double order) {
    int below = interval(order);
    double[] slope = lines[below + 1].coefficients().clone();
    Vectors.addScaled(-1, lines[below].coefficients(), slope);
    Vectors.scale(1 / (grid[below + 1] - grid[below]), slope);
    return slope;
  }
}
