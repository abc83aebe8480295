package org.linksae.unit.model.quadrature;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.mismatch.MarginalMixture;

/** Runs of units against the same likelihood taken unit by unit, on dense columns. */
class RunDerivativesTest {
  private static final int[] SIZES = {1, 2, 7, 40, 130, 257, 700};
  private static final int UNITS = Arrays.stream(SIZES).sum();
  private static final Execution SERIAL = Execution.on(1);

  private final Random random = new Random(1);
  private final double[] x = gaussians();

  private double[] gaussians() {
    return IntStream.range(0, UNITS).mapToDouble(unit -> random.nextGaussian()).toArray();
  }

  /** A quarter of the links are wrong, by up to hundreds of unit scales if the slope is steep. */
  private Sample sample(double slope, int levels) {
    int[] area =
        IntStream.range(0, SIZES.length)
            .flatMap(code -> IntStream.range(0, SIZES[code]).map(unit -> code))
            .toArray();
    double[][] columns = new double[levels + 1][UNITS];
    columns[0] = NewVectors.filled(UNITS, 1);
    double[] y = gaussians();
    for (int unit = 0; unit < UNITS; unit++) {
      int level = random.nextInt(levels);
      columns[level][unit] = 1;
      int owner = random.nextDouble() < 0.25 ? random.nextInt(UNITS) : unit;
      y[unit] += slope * x[owner] + Math.sin(area[unit]);
    }
    columns[levels] = x;
    return Sample.of(y, Covariates.of(columns), area);
  }

  private MixtureLinkage linkage(String rates) {
    return switch (rates) {
      case "blocks" -> MixtureLinkage.byBlock(random.ints(UNITS, 0, 3).toArray());
      case "logistic" -> MixtureLinkage.logistic(NewVectors.filled(UNITS, 1), gaussians());
      case "known" -> MixtureLinkage.known(random.doubles(UNITS).map(h -> h * h / 2).toArray());
      default -> MixtureLinkage.overall();
    };
  }

  private static UnitLikelihood unitByUnit(UnitLikelihood units) {
    return (UnitLikelihood)
        Proxy.newProxyInstance(
            UnitLikelihood.class.getClassLoader(),
            new Class<?>[] {UnitLikelihood.class},
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "runs" -> Optional.empty();
                  case "logDensities" -> false;
                  default -> method.invoke(units, arguments);
                });
  }

  @ParameterizedTest
  @CsvSource({
    "overall, 0.5, 3, 1, false, 0.8",
    "overall, 1e-12, 3, 1, false, 0.8",
    "overall, 0.5, 3, 1, false, 1e-4",
    "overall, 0.5, 3, 1, false, 30",
    "overall, 0.5, 15, 1, false, 0.8",
    "overall, 0.5, 200, 1, false, 0.8",
    "overall, 0.5, 3, 30, false, 0.8",
    "overall, 0.5, 3, 30, false, 30",
    "blocks, 0.5, 3, 1, true, 0.8",
    "logistic, -0.7, 15, 30, true, 0.8",
    "known, 0, 15, 1, false, 0.8"
  })
  void agreeWithSingleUnits(
      String rates, double alpha, double slope, int levels, boolean weighted, double areaScale) {
    Sample sample = sample(slope, levels);
    assertEquals(levels == 1, sample.covariates().matrix().stored().isDense());
    MixtureLinkage linkage = linkage(rates).withSafeRows(new int[] {3, 60, 500});
    double[] weights = random.doubles(weighted ? UNITS : 0, 1, 5).toArray();
    UnitDesign design = UnitDesign.of(sample, linkage, UnitTerms.none().withWeights(weights));
    MarginalMixture units = new MarginalMixture(design, linkage.model(sample));
    double[] point = CrossProducts.with(sample.covariates().columns(), sample.toUnits(x));
    Vectors.scale(slope / UNITS, point);
    point = NewVectors.joined(point, areaScale, 0.1);
    point = NewVectors.joined(point, NewVectors.filled(units.ownCount() - 1, alpha));

    IntegratedLikelihood.Value fast =
        new IntegratedLikelihood(design, units, SERIAL).evaluate(QuadraturePoint.of(design, point));
    IntegratedLikelihood.Value plain =
        new IntegratedLikelihood(design, unitByUnit(units), SERIAL)
            .evaluate(QuadraturePoint.of(design, point));

    assertEquals(1, fast.logLikelihood() / plain.logLikelihood(), 1e-12);
    assertClose(plain.gradient(), fast.gradient());
    int size = point.length;
    for (int row = 0; row < size; row++) {
      assertClose(
          Arrays.copyOfRange(plain.hessian().data, row * size, (row + 1) * size),
          Arrays.copyOfRange(fast.hessian().data, row * size, (row + 1) * size));
    }
    assertClose(plain.units().trust(), fast.units().trust());
    assertClose(plain.units().pull(), fast.units().pull());
    assertClose(plain.units().error(), fast.units().error());
    for (int area = 0; area < SIZES.length; area++) {
      assertClose(moments(plain.areas()[area]), moments(fast.areas()[area]));
      assertClose(plain.areas()[area].slopes()[0], fast.areas()[area].slopes()[0]);
    }
  }

  private static double[] moments(AreaMoments area) {
    return new double[] {
      area.effects()[0], area.covariance().get(0), area.errorSquare(), area.withErrors()[0]
    };
  }

  private static void assertClose(double[] expected, double[] actual) {
    assertTrue(Vectors.allFinite(expected));
    assertArrayEquals(expected, actual, 1e-8 * Vectors.maxAbs(expected));
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.8, 0.95, 1.0001, 1.05, 1.3})
  void aRefitReachesTheMaximumAndHasItsEffectsAndErrors(double startFactor) {
    Sample sample = sample(3, 1);
    MixtureLinkage linkage = MixtureLinkage.overall();
    UnitDesign design = UnitDesign.of(sample, linkage, UnitTerms.none());
    QuadratureModel model =
        new QuadratureModel(drawn -> new MarginalMixture(drawn, linkage.model(sample)));
    double[] maximum = model.fit(design, new double[0], Settings.defaults(), SERIAL).parameters();
    double[] start = maximum.clone();
    Vectors.scale(startFactor, start);
    QuadratureFit refit = model.fit(design, start, Settings.defaults(), SERIAL);
    assertArrayEquals(maximum, refit.parameters(), 1e-8);
    QuadratureFit exact = model.at(design, refit.parameters(), SERIAL);
    double[] trust = new double[UNITS];
    for (int area = 0; area < SIZES.length; area++) {
      assertEquals(exact.effects(area)[0], refit.effects(area)[0], 1e-8);
      assertEquals(
          exact.posterior(area, trust).variance(), refit.posterior(area, trust).variance(), 1e-11);
    }
    assertClose(exact.covariance().data, refit.covariance().data);
  }
}
