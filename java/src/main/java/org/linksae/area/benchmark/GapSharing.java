package org.linksae.area.benchmark;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import org.linksae.LinksaeException;
import org.linksae.area.benchmark.Benchmark.Method;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Range;

/**
 * The estimates on their way to the targets. Each group has a Lagrange multiplier, and t is the sum
 * of a row's. Its free value is the estimate plus r t, or under the ratio method the estimate times
 * exp(t); its value is the nearest to that within its range. Where those values meet the targets,
 * they are the nearest in range that do.
 */
final class GapSharing {
  /** The share of a sum by which rounding may miss its target. */
  private static final double ROUNDING = 1e-12;

  private final AreaEstimates given;
  private final double[] weights;
  private final Method method;
  private final Range range;
  private final double[] free;

  GapSharing(AreaEstimates given, double[] weights, Method method) {
    this.given = given;
    this.weights = weights;
    this.method = method;
    range = given.range();
    free = given.estimate().clone();
  }

  /** Returns all estimates, of which these rows have a target. */
  double[] meet(List<GroupSums> margins, int[] rows) {
    margins.forEach(this::check);
    if (margins.size() == 1) {
      sweep(margins.get(0));
    } else {
      new CrossedMargins(this, margins.get(0), margins.get(1), rows).meet(given.estimate());
    }
    double[] moved = given.estimate().clone();
    Arrays.stream(rows).forEach(row -> moved[row] = value(row, 0));
    return moved;
  }

  /** Returns r, the derivative of the free value by t. */
  private double rate(int row) {
    return switch (method) {
      case RATIO -> Math.abs(free[row]);
      case DIFFERENCE -> 1;
      case MSE -> weights[row] * given.mse()[row];
    };
  }

  private double freeValue(int row, double step) {
    if (method != Method.RATIO) {
      return free[row] + rate(row) * step;
    }
    return free[row] == 0 ? 0 : free[row] * Math.exp(Math.signum(free[row]) * step);
  }

  /** Returns the row's value if t were larger by this step. */
  double value(int row, double step) {
    return range.nearest(row, freeValue(row, step));
  }

  /** Returns the derivative of the row's value by t. */
  double slope(int row) {
    return range.nearest(row, free[row]) == free[row] ? rate(row) : 0;
  }

  void step(int row, double step) {
    free[row] = freeValue(row, step);
  }

  private void check(GroupSums margin) {
    for (int group = 0; group < margin.count(); group++) {
      int[] rows = margin.rows()[group];
      double total = margin.totals()[group];
      if (rows.length > 0 && margin.sum(group, this::rate) == 0) {
        throw new LinksaeException(
            "Nothing can be adjusted in {areas}: their weights, or what the method shares the gap "
                + "by, are all zero. Check the weights, or use the difference method.",
            rows);
      }
      if (method == Method.RATIO && total * margin.sum(group, row -> free[row]) < 0) {
        throw new LinksaeException(
            "The target and the estimates differ in sign in {areas}, so a ratio would turn them "
                + "over. Use the difference method.",
            rows);
      }
      double least = margin.sum(group, row -> rate(row) > 0 ? range.least(row) : value(row, 0));
      double most = margin.sum(group, row -> rate(row) > 0 ? range.most(row) : value(row, 0));
      double slack = ROUNDING * margin.scale(group, free);
      if (rows.length > 0 && (total < least - slack || total > most + slack)) {
        double divisor = margin.divisors()[group];
        throw new LinksaeException(
            "The target "
                + GroupSums.shown(total / divisor, 7)
                + " cannot be met in {areas}: within the estimates' range, this method reaches "
                + (total < least ? "no less than " : "no more than ")
                + GroupSums.shown((total < least ? least : most) / divisor, 7)
                + ". Check the target and its units.",
            rows);
      }
    }
  }

  /** Meets each target of one margin. */
  void sweep(GroupSums margin) {
    for (int group = 0; group < margin.count(); group++) {
      double multiple = multipleFor(margin, group);
      for (int row : margin.rows()[group]) {
        free[row] += rate(row) * multiple;
      }
    }
  }

  /**
   * Returns the multiple of r that meets a group's target. The sum is linear in it between the
   * corners where a row reaches a limit, so the last corner short of the target gives the answer.
   */
  private double multipleFor(GroupSums margin, int group) {
    DoubleUnaryOperator gapAt =
        multiple ->
            margin.totals()[group]
                - margin.sum(group, row -> range.nearest(row, free[row] + rate(row) * multiple));
    double sign = Math.signum(gapAt.applyAsDouble(0));
    double[] corners =
        Arrays.stream(margin.rows()[group])
            .boxed()
            .flatMapToDouble(row -> DoubleStream.of(entry(row, sign), exit(row, sign)))
            .filter(corner -> corner > 0 && Double.isFinite(corner))
            .sorted()
            .toArray();
    int passed = 0;
    for (int beyond = corners.length; passed < beyond; ) {
      int middle = (passed + beyond) >>> 1;
      if (sign * gapAt.applyAsDouble(sign * corners[middle]) > 0) {
        passed = middle + 1;
      } else {
        beyond = middle;
      }
    }
    double from = passed == 0 ? 0 : corners[passed - 1];
    double slope =
        margin.sum(
            group, row -> entry(row, sign) <= from && from < exit(row, sign) ? rate(row) : 0);
    double multiple = sign * from + (slope > 0 ? gapAt.applyAsDouble(sign * from) / slope : 0);
    // A ratio of zero must not be rounded to a change of sign.
    double direction = Math.signum(margin.sum(group, row -> free[row]));
    return method == Method.RATIO && multiple * direction < -1 ? -direction : multiple;
  }

  /** Returns how far the multiple must go in this direction until the row is within its range. */
  private double entry(int row, double sign) {
    return sign * ((sign > 0 ? range.least(row) : range.most(row)) - free[row]) / rate(row);
  }

  /** Returns the same until it leaves its range. */
  private double exit(int row, double sign) {
    return -entry(row, -sign);
  }
}
