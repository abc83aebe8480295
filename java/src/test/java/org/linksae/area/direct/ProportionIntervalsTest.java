package org.linksae.area.direct;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.apache.commons.math3.distribution.BinomialDistribution;
import org.junit.jupiter.api.Test;
import org.linksae.data.AreaEstimates;

class ProportionIntervalsTest {
  private static AreaEstimates ofTwenty(double proportion, double variance, double degrees) {
    double[] twenty = {20};
    return ProportionIntervals.of(
        new double[] {proportion},
        new double[] {variance},
        new ProportionIntervals.Samples(twenty, twenty, new double[] {degrees}),
        0.95);
  }

  @Test
  void binomialVarianceGivesLimitsAtWhichTheBinomialTailsHoldTheLevel() {
    AreaEstimates five = ofTwenty(0.25, 0.25 * 0.75 / 20, 19);
    assertEquals(
        0.025, new BinomialDistribution(20, five.upper()[0]).cumulativeProbability(5), 1e-9);
    assertEquals(
        0.975, new BinomialDistribution(20, five.lower()[0]).cumulativeProbability(4), 1e-9);
  }

  @Test
  void noCasesAndOnlyCasesKeepWidthAndError() {
    AreaEstimates none = ofTwenty(0, 0, 19);
    assertEquals(0, none.lower()[0]);
    assertEquals(1 - Math.pow(0.025, 1 / 20.0), none.upper()[0], 1e-9);
    assertEquals(2 * 22 / Math.pow(24, 3), none.mse()[0], 1e-12);
    assertEquals(Math.pow(0.025, 1 / 20.0), ofTwenty(1, 0, 19).lower()[0], 1e-9);
  }

  @Test
  void fewClustersShrinkTheSizeByTheSquaredRatioOfStudentQuantiles() {
    double size = 20 * Math.pow(2.093024 / 4.302653, 2);
    assertEquals(1 - Math.pow(0.025, 1 / size), ofTwenty(0, 0, 2).upper()[0], 1e-6);
  }

  @Test
  void missingVarianceGivesNoInterval() {
    assertTrue(Double.isNaN(ofTwenty(0.5, Double.NaN, 19).lower()[0]));
  }

  @Test
  void areasWithoutCasesDoNotRaiseTheDesignEffect() {
    double[] effects =
        VarianceSmoothing.designEffects(
            new double[] {0.5, 0},
            new double[] {0.05, 0.01},
            new double[] {11, 11},
            new int[] {0, 0});
    assertEquals(2, effects[1], 1e-12);
  }
}
