package org.linksae.unit.error;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;

class CountIntervalsTest {
  @Test
  void aSmallVarianceGivesNormalLimits() {
    for (double trials : new double[] {1e9, Double.POSITIVE_INFINITY}) {
      assertArrayEquals(
          new double[] {3e8 - 1960, 3e8 + 1960}, CountIntervals.limits(3e8, 1e6, trials, 1.96), 1);
    }
  }

  /** The distribution function of a standard normal is uniform. */
  @Test
  void aUniformShareHasItsQuantiles() {
    assertArrayEquals(
        new double[] {25_000, 975_000}, CountIntervals.limits(5e5, 1e12 / 12, 1e6, 1.959964), 2);
  }

  @Test
  void noCaseIsInsideWhereItIsLikely() {
    assertEquals(0, CountIntervals.limits(2, 3, 100, 1.96)[0]);
    assertEquals(100, CountIntervals.limits(98, 3, 100, 1.96)[1]);
  }
}
