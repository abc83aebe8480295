package org.linksae.register;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.linksae.data.AreaEstimates;
import org.linksae.data.DenseErrors;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.register.composition.Composition;
import org.linksae.register.composition.CompositionData;
import org.linksae.register.composition.CompositionMethod;
import org.linksae.register.composition.Margin;
import org.linksae.register.coverage.Coverage;
import org.linksae.register.progressive.ProgressiveRates;
import org.linksae.register.quality.LinkageQuality;
import org.linksae.register.rates.CohortTable;
import org.linksae.register.rates.LifeExpectancy;
import org.linksae.register.rates.SmoothedRates;
import org.linksae.register.rates.Smoothing;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;

/** The joint errors of the register estimators, against dense algebra and simulated errors. */
class JointErrorsTest {
  private static final Settings SETTINGS = Settings.defaults();
  private static final Execution ONE = Execution.on(1);
  private static final int AREAS = 24;

  /** The root of a simulated MSE then has a standard error of about 2.5%. */
  private static final int RUNS = 800;

  private static final double[] AGES = {0, 40, 70};
  private static final double[] RATES = {0.002, 0.012, 0.08};

  private record Run(AreaEstimates estimates, double[] truth) {}

  @Test
  void theCoverageModelHasTheCovariancesOfItsPredictor() {
    RandomStream random = new RandomStream(1, 0);
    double[] listed = values(AREAS, area -> 1000 + 200 * area);
    double[] noise = values(AREAS, area -> Math.pow(0.02 * listed[area], 2) * (1 + area % 3));
    double[] direct =
        values(AREAS, area -> area < 4 ? Double.NaN : listed[area] * unitGamma(random, 0.004));
    Coverage fit = Coverage.fit(listed, direct, noise, Double.NaN, 2, SETTINGS);
    // Henderson's equations in the factor and the effects.
    RealMatrix equations = MatrixUtils.createRealMatrix(AREAS + 1, AREAS + 1);
    RealMatrix design = MatrixUtils.createRealMatrix(AREAS, AREAS + 1);
    for (int area = 0; area < AREAS; area++) {
      design.setEntry(area, area, 1);
      design.setEntry(area, AREAS, listed[area]);
      equations.setEntry(area, area, 1 / (listed[area] * listed[area] * fit.areaVariance()));
    }
    double[] weights = values(AREAS, area -> area < 4 ? 0 : 1 / noise[area]);
    equations =
        equations.add(
            design
                .transpose()
                .multiply(MatrixUtils.createRealDiagonalMatrix(weights))
                .multiply(design));
    RealMatrix dense =
        design.multiply(new LUDecomposition(equations).getSolver().solve(design.transpose()));
    RealMatrix covariance = DenseErrors.covariance(fit.estimates());
    for (int area = 0; area < AREAS; area++) {
      dense.setEntry(area, area, fit.estimates().mse()[area]);
      assertArrayEquals(dense.getRow(area), covariance.getRow(area), 1e-7);
    }
  }

  /** What empty cells may hold is taken from their own area, but not from their category. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theErrorsOfATableCancelInItsMargins(boolean empty) {
    RandomStream random = new RandomStream(1, 0);
    double[] proxy =
        values(4 * AREAS, cell -> empty && cell % 11 == 0 ? 0 : 200 * unitGamma(random, 0.3));
    double[] truth = values(proxy.length, cell -> proxy[cell] * unitGamma(random, 0.1));
    double[] survey = values(proxy.length, cell -> random.nextPoisson(0.1 * truth[cell]));
    double[] areas = values(AREAS, area -> Vectors.sum(truth, 4 * area, 4 * area + 4));
    double[] categories = values(4, kind -> Vectors.dot(truth, sum(4, cell -> cell % 4 == kind)));
    List<Margin> margins = List.of(Margin.ofAreas(areas, 4), Margin.ofCategories(categories));
    AreaEstimates table =
        Composition.fit(
                CompositionData.of(proxy, 4, margins).withSurvey(survey),
                CompositionMethod.SPREE,
                SETTINGS.withSeed(1),
                ONE)
            .estimates();
    RealMatrix covariance = DenseErrors.covariance(table);
    assertKeepsEachMse(table, covariance, 1e-10);
    for (int area = 0; area < AREAS; area++) {
      int wanted = area;
      assertEquals(0, variance(covariance, sum(4, cell -> cell / 4 == wanted)), 1e-6);
    }
    assertEquals(0, variance(covariance, sum(4, cell -> cell % 4 == 1)), empty ? 50 : 1e-6);
  }

  /**
   * Where the smallest town has about 15 deaths, the rows' own root MSEs are a seventh too large.
   */
  @ParameterizedTest
  @CsvSource({
    "MODEL, 1000, 1.12",
    "DIRECT, 1000, 1.12",
    "SYNTHETIC, 1000, 1.12",
    "MODEL, 100, 1.22",
    "DIRECT, 100, 1.12",
    "SYNTHETIC, 100, 1.22"
  })
  void sumsOfRatesHaveTheirSimulatedErrors(Smoothing.Method method, double size, double most) {
    double[] exposures = exposures(size);
    assertCalibrated(
        0.88,
        most,
        random -> {
          double[] rates = trueRates(random);
          Smoothing smoothing = Smoothing.of(method, Smoothing.COMMON);
          return new Run(
              SmoothedRates.fit(deaths(rates, exposures, random), smoothing, SETTINGS, ONE)
                  .estimates(),
              rates);
        },
        exposures,
        NewVectors.product(exposures, sum(3, cell -> cell % 3 == 0)),
        NewVectors.product(exposures, sum(3, cell -> cell / 3 == 5)),
        values(3 * AREAS, cell -> cell % 3 == 1 ? 1 : 0),
        values(3 * AREAS, cell -> cell == 2 ? 1 : cell == 5 ? -1 : 0),
        values(3 * AREAS, cell -> cell == 4 ? 1 / RATES[1] : cell == 5 ? -1 / RATES[2] : 0));
  }

  /**
   * The ages are out of order, and the last sum is the gap between two of them in one area. Direct
   * expectancies of small towns have a bias, which adds up over the areas and is not counted.
   */
  @ParameterizedTest
  @CsvSource({
    "MODEL, 1000, 0.88, 1.12",
    "DIRECT, 1000, 0.88, 1.12",
    "SYNTHETIC, 1000, 0.88, 1.12",
    "MODEL, 100, 0.88, 1.22",
    "DIRECT, 100, 0.65, 1.12",
    "SYNTHETIC, 100, 0.88, 1.12"
  })
  void sumsOfLifeExpectanciesHaveTheirSimulatedErrors(
      Smoothing.Method method, double size, double least, double most) {
    double[] exposures = exposures(size);
    int[] at = {1, 0};
    assertCalibrated(
        least,
        most,
        random -> {
          double[] rates = trueRates(random);
          Smoothing smoothing = Smoothing.of(method, Smoothing.COMMON);
          return new Run(
              LifeExpectancy.fit(
                      deaths(rates, exposures, random), AGES, at, smoothing, SETTINGS, ONE)
                  .estimates(),
              values(2 * AREAS, row -> expectancy(rates, row / 2, at[row % 2])));
        },
        sum(2, row -> row % 2 == 1),
        values(2 * AREAS, row -> row == 11 ? 1 : row == 23 ? -1 : 0),
        values(2 * AREAS, row -> row == 23 ? 1 : row == 22 ? -1 : 0));
  }

  @ParameterizedTest
  @EnumSource(ProgressiveRates.Target.class)
  void sumsOfCorrectedRatesHaveTheirSimulatedErrors(ProgressiveRates.Target target) {
    double[] sizes = NewVectors.filled(AREAS, 300);
    double[] p1 = NewVectors.filled(AREAS, 0.85);
    double[] p0 = NewVectors.filled(AREAS, 0.1);
    assertCalibrated(
        0.88,
        1.12,
        random -> {
          double[] rates = values(AREAS, area -> 0.6 + 0.04 * random.nextGaussian());
          int[] ones = Arrays.stream(rates).mapToInt(p -> random.nextBinomial(300, p)).toArray();
          double[] shown =
              values(
                  AREAS,
                  area ->
                      random.nextBinomial(ones[area], 0.85)
                          + random.nextBinomial(300 - ones[area], 0.1));
          return new Run(
              ProgressiveRates.fit(shown, sizes, p1, p0, target, SETTINGS, ONE).estimates(),
              target == ProgressiveRates.Target.ACTUAL
                  ? values(AREAS, area -> ones[area] / 300.0)
                  : rates);
        },
        sum(1, area -> true),
        values(AREAS, area -> area % 2 * 2 - 1));
  }

  @Test
  void sumsOfOutcomesHaveTheirSimulatedErrors() {
    double[] overall = {0.6, 0.3, 0.1};
    assertCalibrated(
        0.88,
        1.12,
        random -> {
          double[] shares =
              values(3 * AREAS, cell -> random.nextChiSquared(40 * overall[cell % 3]));
          double[][] counts = new double[3][AREAS];
          for (int area = 0, cell = 0; area < AREAS; area++, cell += 3) {
            Vectors.scale(1 / Vectors.sum(shares, cell, cell + 3), shares, cell, cell + 3);
            int first = random.nextBinomial(30, shares[cell]);
            counts[0][area] = first;
            counts[1][area] =
                random.nextBinomial(30 - first, shares[cell + 1] / (1 - shares[cell]));
            counts[2][area] = 30 - first - counts[1][area];
          }
          return new Run(LinkageQuality.ofOutcomes(counts, SETTINGS, ONE).estimates(), shares);
        },
        sum(3, cell -> cell % 3 == 1),
        sum(3, cell -> cell % 3 != 1),
        sum(3, cell -> cell < 2),
        values(3 * AREAS, cell -> cell == 0 ? 1 : cell == 1 ? -1 : 0));
  }

  /** Holds the root of each sum's estimated over its simulated MSE within these bounds. */
  private static void assertCalibrated(
      double least, double most, Function<RandomStream, Run> simulate, double[]... sums) {
    double[] estimated = new double[sums.length];
    double[] simulated = new double[sums.length];
    for (int index = 0; index < RUNS; index++) {
      Run run = simulate.apply(new RandomStream(1, index));
      RealMatrix covariance = DenseErrors.covariance(run.estimates);
      assertKeepsEachMse(run.estimates, covariance, 0.05);
      double[] errors = NewVectors.difference(run.estimates.estimate(), run.truth);
      for (int k = 0; k < sums.length; k++) {
        estimated[k] += variance(covariance, sums[k]);
        simulated[k] += Math.pow(Vectors.dot(sums[k], errors), 2);
      }
    }
    double[] ratios = values(sums.length, k -> Math.sqrt(estimated[k] / simulated[k]));
    assertTrue(
        Arrays.stream(ratios).allMatch(ratio -> ratio > least && ratio < most),
        Arrays.toString(ratios));
  }

  private static void assertKeepsEachMse(
      AreaEstimates estimates, RealMatrix covariance, double tolerance) {
    double[] claimed = estimates.jointError().orElseThrow().variances();
    for (int row = 0; row < claimed.length; row++) {
      assertEquals(1, claimed[row] / covariance.getEntry(row, row), 1e-6);
      assertEquals(1, claimed[row] / estimates.mse()[row], tolerance);
    }
  }

  private static double variance(RealMatrix covariance, double[] weights) {
    return Vectors.dot(weights, covariance.operate(weights));
  }

  private static double[] exposures(double size) {
    return values(
        3 * AREAS, cell -> size * (1 + cell / 3 % 4) * (1 + cell / 3 % 3) * (5 - cell % 3 * 2));
  }

  private static double[] trueRates(RandomStream random) {
    double[] factors = values(AREAS, area -> unitGamma(random, 0.02));
    return values(3 * AREAS, cell -> RATES[cell % 3] * factors[cell / 3] * unitGamma(random, 0.01));
  }

  private static CohortTable deaths(double[] rates, double[] exposures, RandomStream random) {
    double[] counts =
        values(rates.length, cell -> random.nextPoisson(exposures[cell] * rates[cell]));
    return CohortTable.of(counts, exposures, 1, 3);
  }

  private static double expectancy(double[] rates, int area, int group) {
    double rate = rates[3 * area + group];
    if (group == 2) {
      return 1 / rate;
    }
    double width = AGES[group + 1] - AGES[group];
    double dying = width * rate / (1 + width * rate / 2);
    return width * (1 - dying / 2) + (1 - dying) * expectancy(rates, area, group + 1);
  }

  private static double unitGamma(RandomStream random, double variance) {
    return random.nextChiSquared(2 / variance) * variance / 2;
  }

  private static double[] sum(int rowsInArea, IntPredicate rows) {
    return values(rowsInArea * AREAS, row -> rows.test(row) ? 1 : 0);
  }

  private static double[] values(int count, IntToDoubleFunction value) {
    return IntStream.range(0, count).mapToDouble(value).toArray();
  }
}
