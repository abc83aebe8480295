package org.linksae.register.coverage;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.apache.commons.math3.distribution.HypergeometricDistribution;
import org.junit.jupiter.api.Test;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;

class DualSystemTest {
  /** Each area has 90 listed units and a survey of 12. */
  private static DualSystem fit(double... matched) {
    int areas = matched.length;
    return DualSystem.fit(
        NewVectors.filled(areas, 90),
        NewVectors.filled(areas, 12),
        matched,
        new double[areas],
        new double[0],
        Settings.defaults(),
        Execution.onAllCores());
  }

  @Test
  void chapmansSizeIsUnbiased() {
    HypergeometricDistribution matches = new HypergeometricDistribution(null, 100, 90, 12);
    double mean = 0;
    for (int matched = 2; matched <= 12; matched++) {
      mean += matches.probability(matched) * fit(matched).chapman()[0];
    }
    assertEquals(100, mean, 1e-9);
  }

  @Test
  void thePooledVarianceIgnoresAnAreasOwnMatches() {
    DualSystem fit = fit(12, 8, 11);
    assertEquals(fit.pooledVariance()[0], fit.pooledVariance()[1]);
    assertTrue(fit.estimates().mse()[0] < fit.pooledVariance()[0]);
    assertTrue(fit.estimates().mse()[1] > fit.pooledVariance()[1]);
  }
}
