package org.linksae.unit.model.robust.mquantile;

import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.robust.MQuantileRegression;

/**
 * M-quantile lines over a grid of orders. Between two orders, the coefficients are interpolated.
 */
final class Ensemble {
  /** From this many units, the upper and the lower orders are worth a thread each. */
  private static final int PARALLEL_SIZE = 4000;

  final double[] grid;
  final MQuantileRegression.Line[] lines;

  /** The place of the order 1/2. */
  final int middle;

  Ensemble(double[] grid, MQuantileRegression.Line[] lines) {
    this.grid = grid;
    this.lines = lines;
    middle = Arrays.binarySearch(grid, 0.5);
  }

  /** Reads the lines that {@link #packed} wrote. */
  Ensemble(double[] grid, double[] packed, int width) {
    this(grid, new MQuantileRegression.Line[grid.length]);
    for (int at = 0; at < lines.length; at++) {
      int from = at * (width + 1);
      lines[(middle + at) % lines.length] =
          new MQuantileRegression.Line(
              Arrays.copyOfRange(packed, from, from + width), packed[from + width], true, 0);
    }
  }

  /** Fits the lines, starting from this central one unless it is empty. */
  Ensemble(
      double[] grid,
      double[] start,
      Supplier<MQuantileRegression> regressions,
      int size,
      Execution execution) {
    this(grid, new MQuantileRegression.Line[grid.length]);
    MQuantileRegression first = regressions.get();
    lines[middle] = start.length == 0 ? first.central() : first.fit(0.5, start);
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

  double[] packed() {
    return IntStream.range(middle, middle + lines.length)
        .mapToObj(at -> lines[at % lines.length])
        .flatMapToDouble(
            line -> Arrays.stream(NewVectors.joined(line.coefficients(), line.scale())))
        .toArray();
  }

  double[] central() {
    return lines[middle].coefficients();
  }

  /** Returns how the slowest of the lines and of an earlier iteration ended. */
  FixedPoint.Outcome outcome(FixedPoint.Outcome earlier) {
    int most =
        Arrays.stream(lines)
            .mapToInt(MQuantileRegression.Line::iterations)
            .reduce(earlier.iterations(), Math::max);
    return new FixedPoint.Outcome(
        earlier.converged() && Arrays.stream(lines).allMatch(MQuantileRegression.Line::converged),
        most);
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
