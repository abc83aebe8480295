package org.linksae.numeric;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VarianceSearchTest {
  /** The model at a variance is here that variance itself. */
  private static double best(
      ToDoubleFunction<Double> objective, ToDoubleFunction<Double> slope, double boundary) {
    return new VarianceSearch<>(v -> v, boundary).maximise(objective, slope, 1e-6, 2e4).fit();
  }

  /** For N(0, v + noise) with this mean square, the ML estimate is their difference, if allowed. */
  @ParameterizedTest
  @CsvSource({
    "5, 2, 0, 3",
    "1, 2, 0, 0",
    "1e7, 2, 0, 9999998",
    "3e-8, 1e-8, 0, 2e-8",
    "0, 0, 1e-5, 1e-5"
  })
  void matchesTheClosedFormForEqualNoise(
      double meanSquare, double noise, double boundary, double expected) {
    double found =
        best(
            v -> -Math.log(v + noise) - meanSquare / (v + noise),
            v -> meanSquare - v - noise,
            boundary);
    assertEquals(expected, found, 1e-12 * expected);
  }

  /** The slope -(v - 1)(v - trough)(v - 100) gives peaks at 1 and 100, level if trough = 50.5. */
  @ParameterizedTest
  @CsvSource({"45, 100", "55, 1"})
  void takesTheHigherOfTwoPeaks(double trough, double expected) {
    double sum = 101 + trough;
    double pairs = 100 + 101 * trough;
    double found =
        best(
            v -> v * (100 * trough - v * (pairs / 2 - v * (sum / 3 - v / 4))),
            v -> -(v - 1) * (v - trough) * (v - 100),
            0);
    assertEquals(expected, found, 1e-12 * expected);
  }

  /**
   * The slope -(v - trough)(v - 100) gives a peak at 100 that is level with zero if trough = 33.3.
   */
  @ParameterizedTest
  @CsvSource({"30, 100", "36, 0"})
  void weighsZeroAgainstAPeak(double trough, double expected) {
    double found =
        best(
            v -> -v * (100 * trough - v * ((100 + trough) / 2 - v / 3)),
            v -> -(v - trough) * (v - 100),
            0);
    assertEquals(expected, found, 1e-12 * expected);
  }

  @Test
  void aSecondObjectiveReusesTheGrid() {
    List<Double> fitted = new ArrayList<>();
    VarianceSearch<Double> search =
        new VarianceSearch<>(
            v -> {
              fitted.add(v);
              return v;
            },
            0);
    search.maximise(v -> v * (6 - v), v -> 3 - v, 1e-6, 1e4);
    int first = fitted.size();
    VarianceSearch.Maximum<Double> second =
        search.maximise(v -> v * (14 - v), v -> 7 - v, 1e-6, 1e4);
    assertEquals(7, second.fit(), 1e-12);
    assertEquals(first + second.iterations(), fitted.size());
    assertTrue(second.iterations() < first / 4);
  }
}
