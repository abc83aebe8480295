package org.linksae.area.fh;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Covariates;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;

class FayHerriotTest {
  private static AreaData draw(long seed, int count, boolean equalVariances) {
    RandomStream random = new RandomStream(seed, 0);
    double[] ones = new double[count];
    double[] variances = new double[count];
    double[] direct = new double[count];
    for (int area = 0; area < count; area++) {
      ones[area] = 1;
      variances[area] = equalVariances ? 1 : Math.exp(2 * random.nextGaussian());
      direct[area] = Math.sqrt(0.3 + variances[area]) * random.nextGaussian();
    }
    return AreaData.of(direct, variances, Covariates.of(ones));
  }

  private static FayHerriotFit fit(AreaData data, VarianceMethod method) {
    return FayHerriot.fit(data, FayHerriotModel.of(method), Settings.defaults(), Execution.on(1));
  }

  @Property(tries = 100, seed = "1")
  void equalVariancesGiveTheClosedForms(
      @ForAll long seed, @ForAll @IntRange(min = 2, max = 60) int count) {
    AreaData data = draw(seed, count, true);
    double spread = Vectors.variance(data.direct());
    for (VarianceMethod method :
        List.of(VarianceMethod.REML, VarianceMethod.MOMENTS, VarianceMethod.ANOVA)) {
      assertEquals(Math.max(0, spread - 1), fit(data, method).areaVariance(), 1e-8);
    }
    assertEquals(
        Math.max(0, spread * (count - 1) / count - 1),
        fit(data, VarianceMethod.ML).areaVariance(),
        1e-8);
  }

  @Property(tries = 100, seed = "11")
  void everyMethodReportsTheHeightOfTheFullLikelihood(
      @ForAll long seed,
      @ForAll @IntRange(min = 6, max = 400) int count,
      @ForAll VarianceMethod method) {
    AreaData data = draw(seed, count, false);
    FayHerriotFit full = fit(data, VarianceMethod.ML);
    double height = 0;
    for (int area = 0; area < count; area++) {
      double deviation = Math.sqrt(full.areaVariance() + data.variance(area));
      double residual = data.direct()[area] - full.coefficients().values()[0];
      height += Math.log(Normal.density(residual / deviation) / deviation);
    }
    assertEquals(height, fit(data, method).fullLogLikelihood(), 1e-9);
  }

  @Property(tries = 100, seed = "2")
  void everyMethodGivesAPositiveMseAndAnIntervalAboutItsEstimate(
      @ForAll long seed,
      @ForAll @IntRange(min = 6, max = 40) int count,
      @ForAll VarianceMethod method) {
    FayHerriotFit fit = fit(draw(seed, count, false), method);
    AreaEstimates estimates = fit.estimates();
    assertTrue(fit.status().converged());
    for (int area = 0; area < count; area++) {
      assertTrue(estimates.mse()[area] > 0);
      assertTrue(estimates.lower()[area] < estimates.estimate()[area]);
      assertTrue(estimates.upper()[area] > estimates.estimate()[area]);
    }
  }

  @Property(tries = 200, seed = "3")
  void noValueOnAGridHasAHigherLikelihood(
      @ForAll long seed, @ForAll @IntRange(min = 3, max = 20) int count) {
    AreaData data = draw(seed, count, false);
    Observations used = ModelScale.of(data, data.covariates(), Transform.NONE).used();
    double found = fit(data, VarianceMethod.REML).areaVariance();
    double best = new WeightedFit(used, found).logLikelihood(true);
    for (int step = -80; step <= 80; step++) {
      assertTrue(new WeightedFit(used, Math.exp(step / 10.0)).logLikelihood(true) <= best + 1e-3);
    }
    assertTrue(fit(data, VarianceMethod.YOSHIMORI_LAHIRI).areaVariance() > found);
  }

  @Test
  void theArcsineHasItsClosedFormAwayFromTheEnds() {
    assertEquals(
        (1 - Math.cos(1.4) * Math.exp(-0.01)) / 2,
        ValueMoments.of(Transform.ARCSINE, 0.7, 0.005).mean(),
        1e-12);
    assertEquals(0, ValueMoments.of(Transform.ARCSINE, -2, 0.005).mean());
    assertEquals(1, ValueMoments.of(Transform.ARCSINE, 4, 0.005).mean());
  }

  @Test
  void aFaultNamesItsAreasButNotThoseWithoutSample() {
    double[] direct = {1, Double.NaN, 3};
    Covariates intercept = Covariates.of(new double[] {1, 1, 1});
    LinksaeException fault =
        assertThrows(
            LinksaeException.class, () -> AreaData.of(direct, new double[] {1, -1, -1}, intercept));
    assertArrayEquals(new int[] {2}, fault.indexes());
  }

  @Test
  void negligibleSamplingVariancesGiveStudentsIntervalWithoutSample() {
    double[] direct = {3, 1, 4, 1, 5, 9, 2, 6, Double.NaN};
    Covariates intercept = Covariates.of(NewVectors.filled(9, 1));
    AreaEstimates estimates =
        fit(AreaData.of(direct, NewVectors.filled(9, 1e-6), intercept), VarianceMethod.REML)
            .estimates();
    double spread = Math.sqrt(Vectors.variance(Arrays.copyOf(direct, 8)) * (1 + 1.0 / 8));
    double reach = estimates.upper()[8] - estimates.estimate()[8];
    assertEquals(Normal.studentQuantile(0.975, 7), reach / spread, 2e-3);
  }

  @Test
  void aMixtureOfEqualPartsIsNormal() {
    NormalMixture mixture =
        new NormalMixture(new double[] {0.3, 0.7}, new double[] {2, 2}, new double[] {9, 9});
    assertEquals(2 + 3 * 1.281552, mixture.quantile(0.9, -40), 1e-3);
    assertEquals(3 * 1.959964, mixture.reach(2, 0.95, 1), 1e-3);
  }

  @Test
  void aPredictionPastTheEndOfTheRangeIsNotCertain() {
    double[] x = {0.3, 0.45, 0.6, 0.75, 0.9, 1.05, 1.2, 2};
    double[] shares = Arrays.stream(x).map(Transform.ARCSINE::invert).toArray();
    shares[7] = Double.NaN;
    Covariates line = Covariates.of(NewVectors.filled(8, 1), x);
    FayHerriotFit fit =
        FayHerriot.fit(
            AreaData.ofProportions(shares, NewVectors.filled(8, 40), line),
            FayHerriotModel.of(VarianceMethod.REML).withTransform(Transform.ARCSINE),
            Settings.defaults(),
            Execution.on(1));
    assertTrue(fit.estimates().lower()[7] < 0.9);
    assertTrue(
        fit.status().notices().stream()
            .anyMatch(notice -> Arrays.equals(notice.indexes(), new int[] {7})));
  }
}
