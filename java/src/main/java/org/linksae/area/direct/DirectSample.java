package org.linksae.area.direct;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import org.linksae.Internal;
import org.linksae.data.Range;

/**
 * Sampled units, with one or several quantities whose means or totals are wanted by area. With K
 * quantities, the results of area i are in the rows i K to i K + K - 1.
 */
@Internal
public final class DirectSample {
  /** What is known of a quantity's true values. */
  public enum Kind {
    ANY(Range.ANY),
    /** A mean of 0 and 1. */
    PROPORTION(Range.of(0, 1)),
    /** Another mean of shares, such as the poverty gap. */
    SHARE(Range.of(0, 1)),
    NOT_NEGATIVE(Range.of(0, Double.POSITIVE_INFINITY)),
    /** Between 0 and 1, but with a plain normal interval. */
    GINI(Range.of(0, 1));

    @SuppressWarnings("ImmutableEnumChecker")
    final Range range;

    Kind(Range range) {
      this.range = range;
    }
  }

  final int[] area;
  final List<Kind> kinds;
  final int areas;

  /** By area: the number of units, and the sum of their weights. */
  final double[] counts;

  final double[] sizes;

  /** By row: the weighted mean or total, and the same of the absolute values. */
  final double[] estimates;

  final double[] magnitudes;

  /** By row, whether a value is not finite. Such a value counts as zero. */
  final boolean[] tooSmall;

  /** By quantity and unit, the terms whose total has the estimate's error. */
  final double[][] scores;

  private final double[] weights;

  /** Takes each unit's zero-based area and weight, and the units' values of each quantity. */
  public DirectSample(
      int[] area, double[] weights, double[][] values, List<Kind> kinds, boolean totals) {
    this.area = area;
    this.weights = weights;
    this.kinds = List.copyOf(kinds);
    areas = Arrays.stream(area).max().orElse(-1) + 1;
    counts = sums(unit -> 1);
    sizes = sums(unit -> weights[unit]);
    estimates = new double[areas * values.length];
    magnitudes = new double[estimates.length];
    tooSmall = new boolean[estimates.length];
    scores = new double[values.length][];
    Arrays.setAll(scores, k -> linearise(k, values[k], totals));
  }

  /** Sums are taken about an area's first value, so that equal values give scores of zero. */
  private double[] linearise(int k, double[] given, boolean totals) {
    double[] values = given.clone();
    double[] first = new double[areas];
    for (int unit = values.length - 1; unit >= 0; unit--) {
      if (!Double.isFinite(values[unit])) {
        tooSmall[row(area[unit], k)] = true;
        values[unit] = 0;
      }
      first[area[unit]] = totals ? 0 : values[unit];
    }
    for (int unit = 0; unit < values.length; unit++) {
      estimates[row(area[unit], k)] += weights[unit] * (values[unit] - first[area[unit]]);
      magnitudes[row(area[unit], k)] += Math.abs(weights[unit] * values[unit]);
    }
    for (int own = 0; own < areas && !totals; own++) {
      estimates[row(own, k)] = first[own] + estimates[row(own, k)] / sizes[own];
      magnitudes[row(own, k)] /= Math.abs(sizes[own]);
    }
    for (int unit = 0; unit < values.length; unit++) {
      double centred = (values[unit] - estimates[row(area[unit], k)]) / sizes[area[unit]];
      values[unit] = weights[unit] * (totals ? values[unit] : centred);
    }
    return values;
  }

  private double[] sums(IntToDoubleFunction ofUnit) {
    double[] sums = new double[areas];
    for (int unit = 0; unit < area.length; unit++) {
      sums[area[unit]] += ofUnit.applyAsDouble(unit);
    }
    return sums;
  }

  int row(int ofArea, int quantity) {
    return ofArea * kinds.size() + quantity;
  }

  /** Returns each area's sum of weights. */
  public double[] sizes() {
    return sizes;
  }

  /** Returns each row's weighted mean or total. */
  public double[] estimates() {
    return estimates;
  }

  /** Returns each area's effective number of units after Kish. */
  double[] kishSizes() {
    double[] absolute = sums(unit -> Math.abs(weights[unit]));
    double[] squares = sums(unit -> weights[unit] * weights[unit]);
    Arrays.setAll(squares, own -> absolute[own] * absolute[own] / squares[own]);
    return squares;
  }
}
