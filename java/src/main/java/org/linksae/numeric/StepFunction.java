package org.linksae.numeric;

import java.util.Arrays;
import java.util.Comparator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** The distribution function of weighted values. */
public final class StepFunction {
  private final double[] values;

  /** The weight of the values before each place, and of all of them. */
  private final double[] before;

  /** Takes ascending values of weight one. */
  public StepFunction(double[] ascending) {
    values = ascending;
    before = new double[values.length + 1];
    Arrays.setAll(before, place -> place);
  }

  public StepFunction(double[] unordered, int from, int to, IntToDoubleFunction weight) {
    int[] order =
        IntStream.range(from, to)
            .filter(index -> weight.applyAsDouble(index) > 0)
            .boxed()
            .sorted(Comparator.comparingDouble(index -> unordered[index]))
            .mapToInt(index -> index)
            .toArray();
    values = new double[order.length];
    before = new double[order.length + 1];
    for (int place = 0; place < order.length; place++) {
      values[place] = unordered[order[place]];
      before[place + 1] = before[place] + weight.applyAsDouble(order[place]);
    }
  }

  double total() {
    return before[values.length];
  }

  /** Returns the weight of the values v with v + shift at most the limit. */
  public double upTo(double limit, double shift) {
    int low = 0;
    int high = values.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (values[middle] + shift <= limit) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return before[low];
  }

  /** Returns the weight up to a limit, averaged over shifts drawn from another distribution. */
  public double upTo(double limit, StepFunction shifts) {
    double sum = 0;
    for (int place = 0; place < shifts.values.length && values.length > 0; place++) {
      sum += (shifts.before[place + 1] - shifts.before[place]) * upTo(limit, shifts.values[place]);
    }
    return sum / shifts.total();
  }

  /** Returns the least value at which the share of the weight reaches the probability. */
  public double quantile(double probability) {
    int place = Arrays.binarySearch(before, probability * total() * (1 - 1e-12));
    return values[Math.max(0, (place < 0 ? -place - 1 : place) - 1)];
  }

  /** Returns a bound on the size of the values. */
  public double reach() {
    return Vectors.maxAbs(values);
  }
}
