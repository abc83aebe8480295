package org.linksae.numeric;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class QuasiNewtonTest {
  private static double banana(double[] x, double[] gradient) {
    double bend = x[1] - x[0] * x[0];
    gradient[0] = 2 * (1 - x[0]) + 400 * x[0] * bend;
    gradient[1] = -200 * bend;
    return -(1 - x[0]) * (1 - x[0]) - 100 * bend * bend;
  }

  @Test
  void followsACurvedRidge() {
    double[] x = {-1.2, 1};
    assertTrue(
        new QuasiNewton(QuasiNewtonTest::banana, 1e-6, 0).maximise(x, 1e-16, 200).converged());
    assertArrayEquals(new double[] {1, 1}, x, 1e-6);
  }

  @Test
  void saysWhenItRanOutOfIterations() {
    double[] x = {-1.2, 1};
    assertFalse(
        new QuasiNewton(QuasiNewtonTest::banana, 1e-6, 0).maximise(x, 1e-16, 3).converged());
  }

  @Test
  void solvesAProblemWithAFlatDirection() {
    double[] x = {3, 0};
    QuasiNewton.Objective ofSum =
        (at, gradient) -> {
          gradient[0] = 1 - at[0] - at[1];
          gradient[1] = gradient[0];
          return -gradient[0] * gradient[0] / 2;
        };
    assertTrue(new QuasiNewton(ofSum, 1e-4, 0).maximise(x, 1e-16, 50).converged());
    assertEquals(1, x[0] + x[1], 1e-7);
  }

  @Test
  void aRoughGuideLeadsToTheSameMaximum() {
    double[] x = {-1.2, 1};
    QuasiNewton search =
        new QuasiNewton(QuasiNewtonTest::banana, 1e-6, 0)
            .guidedBy(
                at ->
                    new DMatrixRMaj(
                        new double[][] {
                          {2 + 800 * at[0] * at[0], -400 * at[0]}, {-400 * at[0], 250}
                        }));
    assertTrue(search.maximise(x, 1e-16, 200).converged());
    assertArrayEquals(new double[] {1, 1}, x, 1e-6);
  }
}
