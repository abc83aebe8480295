package org.linksae.numeric;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.apache.commons.math3.distribution.TDistribution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NormalTest {
  @ParameterizedTest
  @ValueSource(doubles = {4, 25.1, 300})
  void studentQuantilesInvertTheDistribution(double degrees) {
    double quantile = Normal.studentQuantile(0.995, degrees);
    assertEquals(0.995, new TDistribution(degrees).cumulativeProbability(quantile), 1e-7);
  }

  /** The quantiles are R's qt(0.975, degrees) at 9, 4 and infinitely many degrees. */
  @ParameterizedTest
  @CsvSource({"3, 2, 2.262157163", "1, 50, 2.776445105", "3, 0, 1.959963985", "0, 0, 1.959963985"})
  void satterthwaiteQuantilesMatchTheTables(double mse, double mseVariance, double expected) {
    assertEquals(expected, Normal.satterthwaiteQuantile(0.95, mse, mseVariance), 1e-8);
  }
}
