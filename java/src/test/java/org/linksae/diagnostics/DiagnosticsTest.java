package org.linksae.diagnostics;

import static java.lang.Double.NaN;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.data.Clustering;
import org.linksae.data.Settings;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.Linkage;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.Survey;
import org.linksae.unit.eblup.Eblup;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.eblup.EblupOptions;
import org.linksae.unit.eblup.Likelihood;

/** The long decimals are from R: survey::svyby(), anova(), cov.wt() and pchisq(). */
class DiagnosticsTest {
  private static final double[] Y = {3.1, 4.7, 2.2, 9.5, 6.4, 7.3, 5.8, 1.9, 8.8, 4.4, 30, 5.1};
  private static final double[] WEIGHTS = {1, 2, 3, 1, 2, 2, 4, 1, 3, 2, 1, 5};
  private static final int[] AREA = {0, 0, 0, 0, 0, 0, 0, 2, 2, 2, 2, 2};
  private static final int[] CLUSTER = {0, 0, 1, 1, 2, 2, 2, 0, 0, 1, 1, 1};
  private static final double[] SIZES = {70, 30, 10, 20};

  @Test
  void sampleMeansAreThoseOfTheSurveyPackage() {
    SampleMeans units = SampleMeans.of(Y, WEIGHTS, AREA, SIZES);
    assertArrayEquals(new double[] {5.28, NaN, 7.71666666666667, NaN}, units.estimate(), 1e-12);
    assertArrayEquals(
        new double[] {0.9 * 0.699738666666667, NaN, 0.5 * 6.563522376543209, NaN},
        units.variance(),
        1e-12);
    SampleMeans totals = SampleMeans.ofClusters(Y, WEIGHTS, AREA, CLUSTER, SIZES).totals(SIZES);
    assertArrayEquals(new double[] {369.6, NaN, 77.1666666666667, NaN}, totals.estimate(), 1e-10);
    assertArrayEquals(
        new double[] {4900 * 0.9 * 0.708304, NaN, 100 * 0.5 * 0.182993827160494, NaN},
        totals.variance(),
        1e-10);
  }

  @Test
  void aSampleThatCannotShowItsVarianceHasNone() {
    double[] y = {5, 0.1 + 0.2, 0.3, 1, 2};
    int[] area = {0, 1, 1, 2, 2};
    double[] ones = NewVectors.filled(5, 1);
    assertArrayEquals(
        new double[] {NaN, NaN, 0.8 * 0.25, NaN},
        SampleMeans.of(y, ones, area, SIZES).variance(),
        1e-15);
    assertEquals(NaN, SampleMeans.ofClusters(y, ones, area, new int[5], SIZES).variance()[2]);
  }

  @Test
  void sharesOfTrialsAreTheMeansOfTheirUnits() {
    double[] size = {50};
    SampleMeans units =
        SampleMeans.of(new double[] {1, 0, 0, 0, 1}, NewVectors.filled(5, 1), new int[5], size);
    SampleMeans shares =
        SampleMeans.ofShares(new double[] {0.25, 1}, new double[] {4, 1}, new int[2], size);
    assertArrayEquals(units.estimate(), shares.estimate(), 1e-15);
    assertArrayEquals(units.variance(), shares.variance(), 1e-15);
  }

  @Test
  void theClusterTestIsANestedAnalysisOfVariance() {
    ClusterTest test = ClusterTest.of(Y, AREA, CLUSTER);
    assertEquals(0.38262808324816, test.ratio(), 1e-12);
    assertEquals(3, test.betweenDegrees());
    assertEquals(7, test.withinDegrees());
    assertEquals(0.768945878060008, test.pValue(), 1e-12);
    assertFalse(test.matters());
    assertEquals(NaN, ClusterTest.of(Y, AREA, IntStream.range(0, 12).toArray()).pValue());
    assertFalse(ClusterTest.of(new double[12], AREA, CLUSTER).matters());
  }

  @Test
  void aWildResidualDoesNotHideClusters() {
    Random random = new Random(1);
    int[] area = IntStream.range(0, 2000).map(unit -> unit / 20).toArray();
    int[] cluster = IntStream.range(0, 2000).map(unit -> unit / 5).toArray();
    double[] effects = IntStream.range(0, 400).mapToDouble(k -> random.nextGaussian()).toArray();
    double[] residuals =
        Arrays.stream(cluster).mapToDouble(k -> effects[k] / 2 + random.nextGaussian()).toArray();
    residuals[0] = 1e6;
    ClusterTest test = ClusterTest.of(residuals, area, cluster);
    // 1 + 5 / 4, with a standard error of 0.2.
    assertEquals(2.25, test.ratio(), 0.5);
    assertTrue(test.matters());
  }

  @Test
  void brownsTestCountsTheAreasThatHaveBothErrors() {
    BrownTest test =
        BrownTest.of(
            new double[] {1, 5, 3, 4, 2},
            new double[] {1, 0.5, NaN, 1, 0},
            new double[] {3, 3, 9, NaN, 2},
            new double[] {3, 1.5, 1, NaN, 0});
    assertEquals(3, test.statistic(), 1e-15);
    assertEquals(2, test.degrees());
    assertEquals(Math.exp(-1.5), test.pValue(), 1e-14);
    double[] ones = {1, 1, 1};
    BrownTest far = BrownTest.of(new double[] {21, 21, 1}, ones, ones, ones);
    assertEquals(1, far.pValue() / 2.21388659310112e-86, 1e-10);
    assertEquals(
        new BrownTest(NaN, 0, NaN), BrownTest.of(ones, ones, ones, NewVectors.filled(3, NaN)));
  }

  @Test
  void rSquaredWeighsTheFixedPartAndTheMultipliers() {
    double[] multipliers = Arrays.stream(CLUSTER).mapToDouble(k -> k + 1).toArray();
    RSquared weighted = RSquared.of(Y, WEIGHTS, multipliers, 3, 5);
    double whole = 28.7929230769231 + 3 + 5 * 2.03703703703704;
    assertEquals(28.7929230769231 / whole, weighted.marginal(), 1e-12);
    assertEquals(31.7929230769231 / whole, weighted.conditional(), 1e-12);
    RSquared plain = RSquared.of(Y, new double[0], new double[0], 3, 5);
    assertEquals(56.1860606060606 / 64.1860606060606, plain.marginal(), 1e-12);
  }

  @Test
  void rSquaredOfAFitLeavesOutItsAreaAndClusterEffects() {
    Survey survey = new Survey(30, false, 0, true).withClusterEffects();
    UnitTerms terms = UnitTerms.none().withClustering(Clustering.of(survey.clusters()));
    EblupFit fit =
        Eblup.fit(
            survey.data(),
            Linkage.correct(),
            Likelihood.REML,
            EblupOptions.none().withTerms(terms),
            Settings.defaults(),
            Execution.on(1));
    double fixed = Math.pow(fit.coefficients().values()[1], 2) * Vectors.variance(survey.x);
    double whole =
        fixed + fit.areaVariance() + fit.clusters().orElseThrow().variance() + fit.unitVariance();
    RSquared shares = RSquared.of(fit, survey.sample(), terms);
    assertEquals(fixed / whole, shares.marginal(), 1e-10);
    assertEquals(1 - fit.unitVariance() / whole, shares.conditional(), 1e-10);
    assertThrows(
        LinksaeException.class,
        () -> RSquared.of(fit, survey.sample(), terms.withSlopes(survey.x)));
  }

  @Test
  void arraysThatDoNotGoTogetherAreRefused() {
    assertThrows(LinksaeException.class, () -> BrownTest.of(Y, Y, Y, SIZES));
    assertThrows(LinksaeException.class, () -> ClusterTest.of(Y, AREA, new int[3]));
    assertThrows(LinksaeException.class, () -> RSquared.of(Y, SIZES, Y, 1, 1));
    assertThrows(LinksaeException.class, () -> SampleMeans.of(Y, WEIGHTS, AREA, new double[2]));
    assertThrows(LinksaeException.class, () -> SampleMeans.ofShares(Y, WEIGHTS, AREA, SIZES));
  }
}
