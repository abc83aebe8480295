package org.linksae.numeric;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.apache.commons.math3.distribution.TDistribution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NormalTest {
  @ParameterizedTest
  @ValueSource(doubles = {4, 25.1, 300})
  void studentQuantilesInvertTheDistribution(double degrees) {
    double quantile = Normal.studentQuantile(0.995, degrees);
    assertEquals(0.995, new TDistribution(degrees).cumulativeProbability(quantile), 1e-7);
  }
}
