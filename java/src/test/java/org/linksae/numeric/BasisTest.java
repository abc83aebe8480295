package org.linksae.numeric;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.linksae.LinksaeException;

class BasisTest {
  private static final int ROWS = 200;

  /** An intercept, a shifted and scaled covariate, another covariate and their product. */
  private static double[][] design(long seed, double scale, double shift) {
    Random random = new Random(seed);
    double[][] columns = new double[4][ROWS];
    for (int row = 0; row < ROWS; row++) {
      columns[0][row] = 1;
      columns[1][row] = scale * (shift + random.nextGaussian());
      columns[2][row] = random.nextGaussian();
      columns[3][row] = columns[1][row] * columns[2][row];
    }
    return columns;
  }

  @Property(tries = 60, seed = "1")
  void illConditionedDesignsBecomeOrthonormal(
      @ForAll long seed,
      @ForAll @IntRange(min = -9, max = 9) int scale,
      @ForAll @IntRange(max = 7) int shift) {
    double[][] columns = design(seed, Math.pow(10, scale), Math.pow(10, shift));
    Basis.orthonormalise(columns);
    for (int k = 0; k < 4; k++) {
      for (int l = 0; l <= k; l++) {
        assertEquals(k == l ? 1 : 0, Vectors.dot(columns[k], columns[l]) / ROWS, 1e-8);
      }
    }
  }

  @Property(tries = 60, seed = "2")
  void aDependentColumnIsNamed(@ForAll long seed, @ForAll @IntRange(max = 5) int shift) {
    double[][] columns = design(seed, 1, Math.pow(10, shift));
    for (int row = 0; row < ROWS; row++) {
      columns[2][row] = 0.3 - 0.7 * columns[1][row];
    }
    LinksaeException thrown =
        assertThrows(LinksaeException.class, () -> Basis.orthonormalise(columns));
    assertArrayEquals(new int[] {2}, thrown.indexes());
  }
}
