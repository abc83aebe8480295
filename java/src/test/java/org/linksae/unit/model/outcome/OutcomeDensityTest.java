package org.linksae.unit.model.outcome;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.apache.commons.math3.special.Gamma;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.linksae.data.OutcomeFamily;
import org.linksae.numeric.Normal;

class OutcomeDensityTest {
  private static double logDensity(double y, double mean, double root) {
    OutcomeDensity density = OutcomeDensity.of(OutcomeFamily.NEGATIVE_BINOMIAL, root, y);
    return density.logDensity(y, Math.log(mean), mean) + density.constant(y);
  }

  @ParameterizedTest
  @CsvSource({"0, 2, 0.7", "5, 2, 0.01", "5, 2, 3", "9000, 8000, 0.3", "9000, 9100, 0.001"})
  void theNegativeBinomialHasItsTextbookDensity(double y, double mean, double root) {
    double size = 1 / (root * root);
    double expected =
        Gamma.logGamma(y + size)
            - Gamma.logGamma(size)
            + y * Math.log(mean / (mean + size))
            - size * Math.log1p(mean / size);
    assertEquals(expected, logDensity(y, mean, root), y > 4096 ? 1e-5 : 1e-9);
    double[] by = new double[OutcomeDensity.DERIVATIVES];
    OutcomeDensity.of(OutcomeFamily.NEGATIVE_BINOMIAL, root, y)
        .differentiate(y, Math.log(mean), mean, by);
    double step = root / 50;
    double above = logDensity(y, mean, root + step);
    double below = logDensity(y, mean, root - step);
    double bend = (above + below - 2 * logDensity(y, mean, root)) / (step * step);
    assertEquals(1, (above - below) / (2 * step) / by[OutcomeDensity.ROOT_SCORE], 0.01);
    assertEquals(1, bend / by[OutcomeDensity.ROOT_BEND], 0.01);
  }

  @Test
  void theProbitKeepsItsDensityFarInTheTail() {
    OutcomeDensity probit = OutcomeDensity.of(OutcomeFamily.PROBIT, 0, 1);
    for (double eta : new double[] {-19.9, -20.1, -30}) {
      assertEquals(Math.log(Normal.distribution(eta)), probit.logDensity(1, eta, 0), 1e-6);
    }
  }
}
