package org.linksae.area.benchmark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.linksae.data.AreaEstimates;
import org.linksae.data.DenseErrors;
import org.linksae.data.JointError;
import org.linksae.data.Range;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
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

  /**
   * The result minimises a convex distance, so no move toward other values that meet the margins
   * within the range may shorten it. Those are the truth, and the other methods' results.
   */
  @Property(tries = 600, seed = "2")
  void crossedMarginsGiveTheNearestSharesThatMeetThem(
      @ForAll @IntRange(max = 1_000_000) int seed, @ForAll boolean overlapsInPart) {
    RandomStream random = new RandomStream(seed, 0);
    int count = 30;
    double[] truth = drawn(count, row -> 1 / (1 + Math.exp(3 * random.nextGaussian())));
    double[] shares = drawn(count, row -> 1 / (1 + Math.exp(2 * random.nextGaussian())));
    double[] mse = drawn(count, row -> 0.01 * Math.exp(random.nextGaussian()));
    double[] weights = drawn(count, row -> Math.exp(2 * random.nextGaussian()));
    int[] regions = IntStream.range(0, count).map(row -> row / 5).toArray();
    int[] kinds =
        IntStream.range(0, count).map(row -> row % 4 - (overlapsInPart ? 1 : 0)).toArray();
    List<Benchmark.Targets> margins =
        Stream.of(regions, kinds)
            .map(by -> new Benchmark.Targets(sums(truth, weights, by), by, weights, true))
            .toList();
    AreaEstimates given = AreaEstimates.withNormalIntervals(shares, mse, 0.9).within(0, 1);
    List<Benchmark.Method> methods = List.of(Benchmark.Method.values());
    List<double[]> feasible = new ArrayList<>();
    double slack = 1e-8 * Vectors.sum(weights);
    for (Benchmark.Method method : methods) {
      AreaEstimates moved = Benchmark.adjust(given, margins, method, 0.9).estimates();
      feasible.add(moved.estimate());
      for (Benchmark.Targets margin : margins) {
        assertArrayEquals(margin.values(), sums(moved.estimate(), weights, margin.groups()), slack);
      }
      for (double[] values : List.of(moved.estimate(), moved.lower(), moved.upper())) {
        assertTrue(Arrays.stream(values).allMatch(value -> value >= 0 && value <= 1));
      }
    }
    feasible.add(truth);
    for (Benchmark.Method method : methods) {
      double[] moved = feasible.get(methods.indexOf(method));
      double[] gradient =
          drawn(
              count,
              row ->
                  switch (method) {
                    case RATIO -> weights[row] * Math.log(moved[row] / shares[row]);
                    case DIFFERENCE -> weights[row] * (moved[row] - shares[row]);
                    case MSE -> (moved[row] - shares[row]) / mse[row];
                  });
      for (double[] other : feasible) {
        double slope = Vectors.dot(gradient, NewVectors.difference(other, moved));
        assertTrue(slope >= -1e-5 * Vectors.maxAbs(gradient), method + ": " + slope);
      }
    }
  }

  @Test
  void theJointErrorGainsTheProductsOfTheAdjustments() {
    AreaEstimates given =
        AreaEstimates.withNormalIntervals(new double[] {1, 3, 5}, new double[] {8, 2, 2}, 0.9)
            .withJointError(JointError.of(new double[] {1, 1, 1}, new double[] {1, 1, -1}));
    Benchmark.Targets targets =
        new Benchmark.Targets(new double[] {8}, new int[] {0, 0, -1}, new double[] {1, 1, 1}, true);
    AreaEstimates moved = Benchmark.adjust(given, targets, Benchmark.Method.RATIO, 0.9).estimates();
    assertArrayEquals(new double[] {2, 6, 5}, moved.estimate(), 1e-12);
    assertArrayEquals(
        new double[] {8 + 1, 2 + 3, -2, 2 + 3, 2 + 9, -1, -2, -1, 2},
        Arrays.stream(DenseErrors.covariance(moved).getData())
            .flatMapToDouble(Arrays::stream)
            .toArray(),
        1e-12);
  }

  @Test
  void aLimitThatItsEstimateHasPassedIsNone() {
    AreaEstimates given =
        AreaEstimates.withNormalIntervals(new double[] {1.2, 0.9}, new double[] {1, 1}, 0.9)
            .withRange(Range.of(0, 1));
    Benchmark.Targets targets =
        new Benchmark.Targets(new double[] {2.5}, new int[2], new double[] {1, 1}, true);
    assertArrayEquals(
        new double[] {1.5, 1},
        Benchmark.adjust(given, targets, Benchmark.Method.DIFFERENCE, 0.9).estimates().estimate(),
        1e-12);
  }

  private static double[] drawn(int count, IntToDoubleFunction value) {
    return IntStream.range(0, count).mapToDouble(value).toArray();
  }

  private static double[] sums(double[] values, double[] weights, int[] groups) {
    double[] sums = new double[Arrays.stream(groups).max().orElseThrow() + 1];
    for (int row : NewVectors.which(values.length, at -> groups[at] >= 0)) {
      sums[groups[row]] += weights[row] * values[row];
    }
    return sums;
  }
}
