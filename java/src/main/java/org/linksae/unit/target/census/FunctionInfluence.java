package org.linksae.unit.target.census;

import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.ebp.Indicator;

/**
 * The influence of each sampled unit on the caller's own indicator, found by leaving units out. For
 * a function such as a quantile that gives the right shape but an erratic size, so it is scaled
 * until it varies over resamples as the function does. For a mean the scale is exactly 1. The
 * resamples are the same in every call, so that the result needs no seed.
 */
final class FunctionInfluence {
  private static final int MOST_LEFT_OUT = 200;
  private static final int RESAMPLES = 200;

  private FunctionInfluence() {}

  /** Takes the responses in ascending order, and the function's value on them. */
  static double[] of(Indicator.Function function, double[] y, double[] weights, double value) {
    int count = y.length;
    if (!Double.isFinite(value)) {
      return NewVectors.filled(count, Double.NaN);
    }
    int[] ranks = leftOut(count);
    double[] without =
        values(
            function,
            y,
            weights,
            ranks.length,
            k -> IntStream.range(0, count).filter(unit -> unit != ranks[k]).toArray());
    double total = Vectors.sum(weights);
    Arrays.setAll(without, k -> (value - without[k]) * (total / weights[ranks[k]] - 1));
    double[] nodes = NewVectors.pick(y, ranks);
    double[] influence = Arrays.stream(y).map(at -> interpolated(nodes, without, at)).toArray();

    IntFunction<int[]> resample =
        k -> {
          RandomStream random = new RandomStream(0, k);
          return IntStream.generate(() -> random.nextInt(count)).limit(count).toArray();
        };
    double[] linear = new double[RESAMPLES];
    for (int k = 0; k < RESAMPLES; k++) {
      int[] units = resample.apply(k);
      double[] own = NewVectors.pick(weights, units);
      linear[k] = Vectors.dot(own, NewVectors.pick(influence, units)) / Vectors.sum(own);
    }
    double variance = Vectors.variance(values(function, y, weights, RESAMPLES, resample));
    Vectors.scale(variance == 0 ? 0 : Math.sqrt(variance / Vectors.variance(linear)), influence);
    return influence;
  }

  /** In a large sample the ranks are thinned, least in the tails. */
  private static int[] leftOut(int count) {
    if (count <= MOST_LEFT_OUT) {
      return IntStream.range(0, count).toArray();
    }
    return IntStream.rangeClosed(0, MOST_LEFT_OUT)
        .map(k -> (int) Math.round((count - 1) * (1 - Math.cos(Math.PI * k / MOST_LEFT_OUT)) / 2))
        .distinct()
        .toArray();
  }

  /** Returns the function of so many selections of the units. */
  private static double[] values(
      Indicator.Function function,
      double[] y,
      double[] weights,
      int count,
      IntFunction<int[]> selection) {
    double[] values = new double[count];
    int batch = Math.max(1, SimulatedIndicators.BATCH_VALUES / y.length);
    for (int done = 0; done < count; done += batch) {
      double[][] responses = new double[Math.min(batch, count - done)][];
      double[][] own = new double[responses.length][];
      for (int k = 0; k < own.length; k++) {
        int[] units = selection.apply(done + k);
        responses[k] = NewVectors.pick(y, units);
        own[k] = NewVectors.pick(weights, units);
      }
      System.arraycopy(function.ofSamples(responses, own), 0, values, done, own.length);
    }
    return values;
  }

  /** Interpolates linearly between ascending nodes, and is level beyond them. */
  static double interpolated(double[] nodes, double[] values, double at) {
    int found = Arrays.binarySearch(nodes, at);
    int above = found < 0 ? -found - 1 : found;
    if (found >= 0 || above == 0 || above == nodes.length) {
      return values[Math.min(above, nodes.length - 1)];
    }
    double fraction = (at - nodes[above - 1]) / (nodes[above] - nodes[above - 1]);
    return values[above - 1] + fraction * (values[above] - values[above - 1]);
  }
}
