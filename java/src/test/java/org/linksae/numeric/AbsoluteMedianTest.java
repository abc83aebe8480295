package org.linksae.numeric;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class AbsoluteMedianTest {
  /** A whole weight repeats its value. Rounding makes ties, and the drift tests the warm start. */
  @Property(tries = 300, seed = "1")
  void agreesWithSorting(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 200) int size,
      @ForAll @IntRange(min = 1, max = 1000) int resolution) {
    Random random = new Random(seed);
    double[] weights = random.ints(size, 0, 4).asDoubleStream().toArray();
    weights[0] = 1;
    double[] values = new double[size];
    Arrays.setAll(values, index -> Math.rint(resolution * random.nextGaussian()));
    AbsoluteMedian median = new AbsoluteMedian(size);
    for (double drift : new double[] {1, 1, 1.03, 0.95, 3}) {
      Vectors.scale(drift, values);
      double[] sorted =
          IntStream.range(0, size)
              .flatMap(index -> IntStream.range(0, (int) weights[index]).map(copy -> index))
              .mapToDouble(index -> Math.abs(values[index]))
              .sorted()
              .toArray();
      double expected = (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
      assertEquals(expected, median.of(values, weights, 0, size), 0.0);
    }
  }
}
