package org.linksae.unit.glmm;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.linksae.data.Covariates;
import org.linksae.data.MseMethod;
import org.linksae.data.OutcomeFamily;
import org.linksae.data.PopulationRows;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.CellMoments;
import org.linksae.linkage.Cells;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.linkage.RivalLinks;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/** Each record has two candidate pairs, with a yes-or-no response whose slope is 1.5. */
class RivalOutcomesTest {
  private static final int AREAS = 20;
  private static final int SIZE = 200;
  private static final int SAMPLED = 60;

  /** The chances that the first pair is right, that the second is, and that neither is. */
  private static final double FIRST = 0.55;

  private static final double SECOND = 0.35;
  private static final double NEITHER = 0.1;

  private final double[] x = new double[AREAS * SIZE];
  private final double[] y = new double[AREAS * SAMPLED];
  private final double[] first = new double[y.length];
  private final double[] second = new double[y.length];

  RivalOutcomesTest() {
    Random random = new Random(1);
    for (int area = 0; area < AREAS; area++) {
      double effect = 0.6 * random.nextGaussian();
      for (int unit = area * SIZE; unit < (area + 1) * SIZE; unit++) {
        x[unit] = random.nextGaussian();
      }
      for (int at = 0; at < SAMPLED; at++) {
        int row = area * SAMPLED + at;
        double own = x[area * SIZE + at];
        double chance = random.nextDouble();
        y[row] = random.nextDouble() < density(1, 1.5 * own + effect) ? 1 : 0;
        first[row] = chance < FIRST ? own : x[area * SIZE + random.nextInt(SIZE)];
        second[row] = chance > 1 - SECOND ? own : x[area * SIZE + random.nextInt(SIZE)];
      }
    }
  }

  private static double density(double response, double eta) {
    return 1 / (1 + Math.exp((1 - 2 * response) * eta));
  }

  private static Covariates covariates(double[] values) {
    return Covariates.of(NewVectors.filled(values.length, 1), values);
  }

  private GlmmFit fit(boolean isSwapped, MseMethod mse) {
    int[] area = IntStream.range(0, y.length).map(row -> row / SAMPLED).toArray();
    int[] unitArea = IntStream.range(0, x.length).map(unit -> unit / SIZE).toArray();
    double[] ofFirst = NewVectors.filled(y.length, FIRST / (FIRST + NEITHER));
    double[] ofSecond = NewVectors.filled(y.length, SECOND / (SECOND + NEITHER));
    RivalLinks rivals =
        RivalLinks.of(
                IntStream.range(0, y.length).toArray(), covariates(isSwapped ? first : second))
            .withProbabilities(isSwapped ? ofSecond : ofFirst, isSwapped ? ofFirst : ofSecond);
    Covariates register = covariates(x);
    return Glmm.fit(
        UnitData.of(
            Sample.of(y, covariates(isSwapped ? second : first), area),
            CellMoments.summarise(register, unitArea)),
        PopulationRows.Run.of(register, unitArea),
        AutoLinkage.of(
                MixtureLinkage.known(rivals.mismatch()), Cells.ofUnits(register, unitArea), area)
            .withRivals(rivals),
        GlmmOptions.of(OutcomeFamily.LOGIT),
        Settings.defaults().withMse(mse).withReplicates(40).withSeed(1),
        Execution.on(1));
  }

  private double logLikelihood(double[] b, double scale) {
    double log = 0;
    for (int area = 0; area < AREAS; area++) {
      double integral = 0;
      for (int node = -80; node <= 80; node++) {
        double level = b[0] + scale * node / 10;
        double cases =
            Arrays.stream(x, area * SIZE, (area + 1) * SIZE)
                    .map(value -> density(1, level + b[1] * value))
                    .sum()
                / SIZE;
        double mass = Math.exp(-node * node / 200.0) / Math.sqrt(200 * Math.PI);
        for (int row = area * SAMPLED; row < (area + 1) * SAMPLED; row++) {
          mass *=
              FIRST * density(y[row], level + b[1] * first[row])
                  + SECOND * density(y[row], level + b[1] * second[row])
                  + NEITHER * (y[row] == 1 ? cases : 1 - cases);
        }
        integral += mass;
      }
      log += Math.log(integral);
    }
    return log;
  }

  @Test
  void theLikelihoodIsTheBruteForceOneAndFindsTheSlope() {
    GlmmFit fit = fit(false, MseMethod.NONE);
    double[] b = fit.coefficients().values();
    assertEquals(logLikelihood(b, Math.sqrt(fit.areaVariance())), fit.logLikelihood(), 2e-3);
    assertEquals(1.5, b[1], 2.5 * Math.sqrt(fit.coefficients().covariance()[3]));
    assertTrue(fit.status().converged() && fit.status().notices().isEmpty());
  }

  @Test
  void itDoesNotMatterWhichPairIsInTheSample() {
    GlmmFit fit = fit(false, MseMethod.ANALYTIC);
    GlmmFit swapped = fit(true, MseMethod.ANALYTIC);
    assertArrayEquals(fit.estimates().estimate(), swapped.estimates().estimate(), 1e-4);
    assertArrayEquals(fit.estimates().mse(), swapped.estimates().mse(), 1e-5);
    assertArrayEquals(fit.expected(), swapped.expected(), 1e-3);
  }

  @Test
  void theBootstrapAgreesWithTheFormula() {
    double drawn = Vectors.mean(fit(false, MseMethod.BOOTSTRAP).estimates().mse());
    double formula = Vectors.mean(fit(false, MseMethod.ANALYTIC).estimates().mse());
    assertEquals(1, Math.sqrt(drawn / formula), 0.1);
  }
}
