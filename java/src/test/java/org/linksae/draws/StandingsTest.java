package org.linksae.draws;

import static java.lang.Double.NaN;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.Arrays;
import java.util.Random;
import org.apache.commons.math3.distribution.LogNormalDistribution;
import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.JointError;
import org.linksae.data.Range;
import org.linksae.resampling.Execution;

class StandingsTest {
  private static AreaEstimates estimates(double[] values, JointError error) {
    return AreaEstimates.withNormalIntervals(values, error.variances(), 0.95).withJointError(error);
  }

  private static AreaEstimates ranks(AreaEstimates estimates, int... set) {
    return Standings.ranks(estimates, set, 20000, 0.95, 1, Execution.on(2));
  }

  @Test
  void twoAreasSwapAsOftenAsTheirDifferenceChangesSign() {
    double[] values = {0, 1};
    AreaEstimates apart = ranks(estimates(values, JointError.of(new double[] {0.5, 0.5})), 0, 0);
    assertArrayEquals(new double[] {1, 2}, apart.estimate());
    // pnorm(-1), with a standard error of 0.0026.
    assertArrayEquals(new double[] {0.1587, 0.1587}, apart.mse(), 0.01);
    assertArrayEquals(new double[] {1, 1}, apart.lower());
    assertArrayEquals(new double[] {2, 2}, apart.upper());
    JointError shared = JointError.of(new double[] {0.01, 0.01}, new double[] {0.7, 0.7});
    AreaEstimates together = ranks(estimates(values, shared), 0, 0);
    assertArrayEquals(new double[] {1, 2}, together.lower());
    assertArrayEquals(new double[] {1, 2}, together.upper());
  }

  @Test
  void ranksCountTheLowerValuesOfTheSameSet() {
    Random random = new Random(1);
    double[] values = random.ints(200, 0, 40).asDoubleStream().toArray();
    int[] set = random.ints(200, -1, 9).toArray();
    double[] own = new double[200];
    own[7] = NaN;
    set[7] = 0;
    double[] expected = new double[200];
    for (int row = 0; row < 200; row++) {
      expected[row] = set[row] < 0 || row == 7 ? NaN : 1;
      for (int other = 0; other < 200; other++) {
        expected[row] +=
            other != 7 && set[other] == set[row] && values[other] < values[row] ? 1 : 0;
      }
    }
    AreaEstimates ranks = ranks(estimates(values, JointError.of(own)), set);
    assertArrayEquals(expected, ranks.estimate());
    assertArrayEquals(expected, ranks.lower());
    assertArrayEquals(expected, ranks.upper());
  }

  @Test
  void chancesAreNormalOrLognormalTails() {
    AreaEstimates estimates =
        estimates(new double[] {1, 5, 3, 4, 3}, JointError.of(new double[] {4, 1, 0, 0, NaN}));
    assertArrayEquals(
        new double[] {0.158655253931457, 0.977249868051821, 0, 1, NaN},
        Standings.exceedance(estimates, 3),
        1e-10);
    AreaEstimates positive = estimates.withRange(Range.of(0, Double.POSITIVE_INFINITY));
    LogNormalDistribution lognormal =
        new LogNormalDistribution(-Math.log(5) / 2, Math.sqrt(Math.log(5)));
    assertEquals(
        1 - lognormal.cumulativeProbability(3), Standings.exceedance(positive, 3)[0], 1e-9);
    assertEquals(1, Standings.exceedance(positive, 0)[0]);
  }

  @Test
  void chancesOfSharesAreThoseOfTheirDraws() {
    AreaEstimates shares =
        estimates(
                new double[] {0, 0.05, 0.3, 0.9}, JointError.of(new double[] {.02, .01, .04, .05}))
            .withRange(Range.of(0, 1));
    double[] seen = new double[4];
    Draws.of(shares, 1)
        .forEachBatch(
            40000,
            Execution.on(1),
            batch -> {
              for (double[] draw : batch) {
                Arrays.setAll(seen, row -> seen[row] + (draw[row] > 0.2 ? 1.0 / 40000 : 0));
              }
            });
    assertArrayEquals(seen, Standings.exceedance(shares, 0.2), 0.01);
    assertArrayEquals(new double[4], Standings.exceedance(shares, 1));
  }

  @Test
  void badInputIsRefused() {
    AreaEstimates estimates = estimates(new double[2], JointError.of(new double[] {1, 1}));
    assertThrows(LinksaeException.class, () -> ranks(estimates, 0));
    assertThrows(LinksaeException.class, () -> Standings.exceedance(estimates, NaN));
  }
}
