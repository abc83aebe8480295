package org.linksae.numeric;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FixedPointTest {
  private static FixedPoint.Outcome solve(double rate, double[] x) {
    FixedPoint.Mapping mapping =
        (point, next) -> {
          next[0] = 2 + rate * (point[0] - 2);
          return true;
        };
    return new FixedPoint(new double[] {0}).solve(mapping, x, 1e-12, 20);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.999, -1, -3})
  void slowAndOscillatingIterationsConverge(double rate) {
    double[] x = {1.5};
    assertTrue(solve(rate, x).converged());
    assertEquals(2, x[0], 1e-8);
  }

  @Test
  void aDivergentIterationSaysSo() {
    assertFalse(solve(2, new double[] {3}).converged());
  }
}
