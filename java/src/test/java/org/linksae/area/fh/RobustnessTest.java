package org.linksae.area.fh;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Covariates;
import org.linksae.data.Settings;
import org.linksae.numeric.Huber;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;

class RobustnessTest {
  private static final double K = 1.345;
  private static final Robustness HUBER = Robustness.of(K);

  /** Regular effects have variance 1, and every tenth area has 100 more. */
  private static AreaData contaminated(long seed, int count) {
    RandomStream random = new RandomStream(seed, 0);
    double[] variances = new double[count];
    Arrays.setAll(variances, area -> Math.exp(random.nextGaussian()));
    double[] direct = new double[count];
    Arrays.setAll(
        direct,
        area -> Math.sqrt((area % 10 == 0 ? 101 : 1) + variances[area]) * random.nextGaussian());
    return AreaData.of(direct, variances, Covariates.of(NewVectors.filled(count, 1)));
  }

  private static FayHerriotFit fit(AreaData data, VarianceMethod method) {
    FayHerriotModel model = FayHerriotModel.of(method).withRobustness(HUBER);
    return FayHerriot.fit(data, model, Settings.defaults(), Execution.on(1));
  }

  @Property(tries = 200, seed = "1")
  void theEffectSolvesFellnersEquation(
      @ForAll @DoubleRange(min = -30, max = 30) double residual,
      @ForAll @DoubleRange(min = 0.01, max = 10) double area,
      @ForAll @DoubleRange(min = 0.01, max = 10) double sampling) {
    double error = residual * HUBER.shrinkage(residual, area, sampling);
    assertEquals(
        Huber.clip(error / Math.sqrt(sampling), K) / Math.sqrt(sampling),
        Huber.clip((residual - error) / Math.sqrt(area), K) / Math.sqrt(area),
        1e-9);
  }

  @Property(tries = 100, seed = "2")
  void theFitSolvesItsEquationsAndItsIntervalsHoldItsEstimates(
      @ForAll long seed, @ForAll @IntRange(min = 3, max = 60) int count) {
    AreaData data = contaminated(seed, count);
    FayHerriotFit fit = fit(data, VarianceMethod.ML);
    assertTrue(fit.status().converged());
    double[] weights = HUBER.weights(fit);
    AreaEstimates estimates = fit.estimates();
    double location = 0;
    double spread = 0;
    for (int area = 0; area < count; area++) {
      double variance = fit.areaVariance() + data.variance(area);
      double synthetic = fit.used().fitted()[area] - fit.used().effects()[area];
      double clipped = weights[area] * (data.direct()[area] - synthetic);
      location += clipped / variance;
      spread += (clipped * clipped / variance - Huber.normalSquare(K)) / variance;
      assertTrue(estimates.mse()[area] > 0);
      assertTrue(estimates.lower()[area] <= estimates.estimate()[area]);
      assertTrue(estimates.upper()[area] >= estimates.estimate()[area]);
    }
    assertEquals(0, location, 1e-6);
    assertEquals(0, fit.areaVariance() > 0 ? spread : Math.max(0, spread), 1e-6);
  }

  @Test
  void theModelOfTheErrorsRecoversTheContamination() {
    AreaData data = contaminated(3, 5000);
    Observations used = ModelScale.of(data, data.covariates(), Transform.NONE).used();
    Regression robust =
        new RobustFitter(HUBER, 5000, Settings.defaults(), Execution.on(1)).fit(used).regression();
    OutlyingEffects effects =
        OutlyingEffects.fit(used, robust, Settings.defaults(), Execution.on(1));
    assertEquals(1, effects.regular().areaVariance(), 0.15);
    assertEquals(0.1, effects.share(), 0.015);
    assertEquals(100, effects.excess(), 20);
  }

  @Test
  void refusesAnotherMethodAndAnUnusableConstant() {
    assertThrows(LinksaeException.class, () -> fit(contaminated(1, 20), VarianceMethod.REML));
    assertThrows(LinksaeException.class, () -> Robustness.of(Double.NaN));
    assertThrows(LinksaeException.class, () -> HUBER.withTranslationLimit(0));
  }
}
