package org.linksae.numeric;

/**
 * The robust scale median |r| / 0.6745, by selection. It looks near its last result first, which
 * makes it cheap inside an iteration. One for each thread.
 */
public final class AbsoluteMedian {
  public static final double NORMAL_QUARTILE = 0.6745;
  private static final double NEAR = 1.06;

  /** Cumulative weights this close to a half, relatively, are a tie between two middle values. */
  private static final double TIE = 1e-10;

  private final double[] values;
  private final double[] masses;
  private double last = Double.NaN;

  public AbsoluteMedian(int capacity) {
    values = new double[capacity];
    masses = new double[capacity];
  }

  /** Returns the scale of all the residuals, each counted by its weight. */
  public static double scaleOf(double[] residuals, double[] weights) {
    return new AbsoluteMedian(residuals.length).scale(residuals, weights, 0, residuals.length);
  }

  /** Returns the scale of the residuals {@code [from, to)}, or NaN if they have no weight. */
  public double scale(double[] residuals, double[] weights, int from, int to) {
    return of(residuals, weights, from, to) / NORMAL_QUARTILE;
  }

  /** Returns the median of |r| itself. */
  public double of(double[] residuals, double[] weights, int from, int to) {
    double half = Vectors.sum(weights, from, to) / 2;
    double median = Double.NaN;
    if (last > 0) {
      median = within(residuals, weights, from, to, half, last / NEAR, last * NEAR);
    }
    if (Double.isNaN(median)) {
      median = within(residuals, weights, from, to, half, 0, Double.POSITIVE_INFINITY);
    }
    last = median;
    return median;
  }

  /** Returns the median if it lies between the bounds, and otherwise NaN. */
  private double within(
      double[] residuals,
      double[] weights,
      int from,
      int to,
      double half,
      double low,
      double high) {
    long lowBits = Double.doubleToRawLongBits(low);
    long highBits = Double.doubleToRawLongBits(high);
    double below = 0;
    int count = 0;
    // Sizes order as their bits do, and sign bits replace branches that nothing could predict.
    for (int i = from; i < to; i++) {
      long bits = Double.doubleToRawLongBits(residuals[i]) & Long.MAX_VALUE;
      long under = (bits - lowBits) >> 63;
      below += Double.longBitsToDouble(Double.doubleToRawLongBits(weights[i]) & under);
      values[count] = Double.longBitsToDouble(bits);
      masses[count] = weights[i];
      count += (int) (~(under | (highBits - bits)) >>> 63);
    }
    double lower = half * (1 - TIE) - below;
    double upper = half * (1 + TIE) - below;
    if (!(lower > 0 && upper < Vectors.sum(masses, 0, count))) {
      return Double.NaN;
    }
    return (select(count, lower) + select(count, upper)) / 2;
  }

  /** Returns the least value at which the cumulative weight reaches the target. */
  private double select(int count, double target) {
    int from = 0;
    int to = count;
    double rest = target;
    while (true) {
      double first = values[from];
      double middle = values[(from + to) >>> 1];
      double pivot =
          Math.max(Math.min(first, middle), Math.min(Math.max(first, middle), values[to - 1]));
      int smaller = from;
      int larger = to;
      for (int i = from; i < larger; ) {
        if (values[i] < pivot) {
          swap(i++, smaller++);
        } else if (values[i] > pivot) {
          swap(i, --larger);
        } else {
          i++;
        }
      }
      double under = Vectors.sum(masses, from, smaller);
      double upTo = under + Vectors.sum(masses, smaller, larger);
      if (rest <= under && smaller > from) {
        to = smaller;
      } else if (rest > upTo && larger < to) {
        rest -= upTo;
        from = larger;
      } else {
        return pivot;
      }
    }
  }

  private void swap(int i, int j) {
    double value = values[i];
    values[i] = values[j];
    values[j] = value;
    double mass = masses[i];
    masses[i] = masses[j];
    masses[j] = mass;
  }
}
