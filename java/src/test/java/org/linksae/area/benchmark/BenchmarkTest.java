package org.linksae.area.benchmark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.linksae.data.AreaEstimates;
import org.linksae.resampling.RandomStream;

class BenchmarkTest {
  @Property(tries = 100, seed = "1")
  void everyGroupHitsItsTarget(@ForAll long seed, @ForAll Benchmark.Method method) {
    RandomStream random = new RandomStream(seed, 0);
    double[][] draws = new double[3][12];
    for (double[] values : draws) {
      Arrays.setAll(values, row -> Math.exp(random.nextGaussian()));
    }
    double[] weights = draws[2];
    double[] targets = {1, 2, 3};
    int[] groups = IntStream.range(0, 12).map(row -> row % 3).toArray();
    AreaEstimates given = AreaEstimates.withNormalIntervals(draws[0], draws[1], 0.9);
    AreaEstimates moved =
        Benchmark.adjust(given, new Benchmark.Targets(targets, groups, weights, false), method, 0.9)
            .estimates();
    double[] gaps = new double[3];
    for (int row = 0; row < 12; row++) {
      gaps[groups[row]] += weights[row] * (moved.estimate()[row] - targets[groups[row]]);
    }
    assertArrayEquals(new double[3], gaps, 1e-11);
    assertArrayEquals(
        AreaEstimates.withNormalIntervals(moved.estimate(), moved.mse(), 0.9).upper(),
        moved.upper(),
        1e-10);
  }

  @Test
  void anExactEstimateIsLeftAloneByTheMseMethod() {
    AreaEstimates given =
        AreaEstimates.withNormalIntervals(new double[] {1, 2}, new double[] {0, 1}, 0.9);
    AreaEstimates moved =
        Benchmark.adjust(
                given,
                new Benchmark.Targets(new double[] {4}, new int[2], new double[] {1, 1}, true),
                Benchmark.Method.MSE,
                0.9)
            .estimates();
    assertArrayEquals(new double[] {1, 3}, moved.estimate());
    assertArrayEquals(new double[] {0, 2}, moved.mse());
    assertEquals(1, moved.lower()[0]);
  }
}
