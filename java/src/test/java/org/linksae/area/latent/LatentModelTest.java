package org.linksae.area.latent;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.area.effect.Effect;
import org.linksae.area.effect.MoranTest;
import org.linksae.area.effect.Neighbours;
import org.linksae.area.effect.Prior;
import org.linksae.area.effect.Structure;
import org.linksae.area.fh.AreaData;
import org.linksae.area.fh.FayHerriot;
import org.linksae.area.fh.FayHerriotFit;
import org.linksae.area.fh.FayHerriotModel;
import org.linksae.area.fh.VarianceMethod;
import org.linksae.data.Covariates;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;

class LatentModelTest {
  private static final int AREAS = 12;
  private static final int TIMES = 3;
  private static final int ROWS = AREAS * TIMES;
  private static final int[] AREA = IntStream.range(0, ROWS).map(row -> row / TIMES).toArray();
  private static final int[] TIME = IntStream.range(0, ROWS).map(row -> row % TIMES).toArray();

  enum Case {
    INDEPENDENT,
    SAR,
    ONE_WAY_SAR,
    ICAR,
    AR1,
    RANDOM_WALK;

    Effect effect() {
      return switch (this) {
        case INDEPENDENT -> Effect.independent(AREA);
        case SAR -> Effect.sar(AREA, chains(true));
        case ONE_WAY_SAR -> Effect.sar(AREA, chains(false));
        case ICAR -> Effect.icar(AREA, chains(true));
        case AR1 -> Effect.ar1(AREA, TIME, new double[] {1, 2});
        case RANDOM_WALK -> Effect.randomWalk(AREA, TIME, new double[] {0.4, 2.5}, 1);
      };
    }
  }

  /** Two chains of areas, and an island. */
  private static Neighbours chains(boolean mutual) {
    int[] lower = {0, 1, 2, 3, 4, 6, 7, 8, 9};
    int[] upper = Arrays.stream(lower).map(area -> area + 1).toArray();
    int[] from =
        mutual ? IntStream.concat(Arrays.stream(lower), Arrays.stream(upper)).toArray() : lower;
    int[] to =
        mutual ? IntStream.concat(Arrays.stream(upper), Arrays.stream(lower)).toArray() : upper;
    return Neighbours.of(AREAS, from, to, NewVectors.filled(from.length, 1));
  }

  private static double[] normals(RandomStream random, int count) {
    return DoubleStream.generate(random::nextGaussian).limit(count).toArray();
  }

  private static Smoother smoother(Case first, Case second, int responses, RandomStream random) {
    Covariates covariates =
        Covariates.of(NewVectors.filled(ROWS * responses, 1), normals(random, ROWS * responses));
    return new Smoother(
        new LatentModel(
            List.of(first.effect(), second.effect()),
            covariates,
            NewVectors.filled(responses, 0.7),
            List.of()),
        Execution.on(1));
  }

  private static void assertGradient(
      Smoother smoother, Outcomes outcomes, boolean restricted, RandomStream random) {
    EffectParameters start = EffectParameters.start(smoother.model, 0.3);
    LatentLikelihood likelihood =
        new LatentLikelihood(
            smoother, outcomes, restricted, LatentLikelihood.first(smoother, outcomes, start));
    double[] x = likelihood.coordinates(start);
    Vectors.addScaled(0.2, normals(random, x.length), x);
    double[] gradient = new double[x.length];
    likelihood.valueAndGradient(x, gradient);
    for (int j = 0; j < x.length; j++) {
      double[] moved = x.clone();
      moved[j] = x[j] + 1e-5;
      double above = likelihood.value(moved);
      moved[j] = x[j] - 1e-5;
      assertEquals((above - likelihood.value(moved)) / 2e-5, gradient[j], 1e-4);
    }
  }

  @Property(tries = 60, seed = "1")
  void theNormalGradientIsTheSlopeOfTheLikelihood(
      @ForAll long seed,
      @ForAll Case first,
      @ForAll Case second,
      @ForAll boolean restricted,
      @ForAll @IntRange(min = 1, max = 3) int responses) {
    RandomStream random = new RandomStream(seed, 0);
    NormalOutcomes outcomes =
        NormalOutcomes.of(
            normals(random, ROWS * responses),
            responses,
            (row, a, b) -> a != b ? 0.2 : (row + a) % 7 == 0 ? Double.NaN : 0.5 + row % 2);
    assertGradient(smoother(first, second, responses, random), outcomes, restricted, random);
  }

  @Property(tries = 60, seed = "2")
  void soIsThatOfCounts(
      @ForAll long seed, @ForAll Case first, @ForAll Case second, @ForAll boolean binomial) {
    RandomStream random = new RandomStream(seed, 0);
    double[] sizes = IntStream.range(0, ROWS).mapToDouble(row -> 2.5 * (row % 5)).toArray();
    Outcomes outcomes =
        CountOutcomes.of(binomial, new double[ROWS], sizes).draw(normals(random, ROWS), random);
    assertGradient(smoother(first, second, 1, random), outcomes, false, random);
  }

  @Property(seed = "3")
  void aPriorsDrawsHaveItsCovariance(@ForAll Case kind) {
    Structure structure = kind.effect().structure();
    Prior prior = structure.priors().get();
    prior.moveTo(0.6);
    double[] b = normals(new RandomStream(1, 0), structure.size());
    double[] product = new double[b.length];
    for (int node = 0; node < b.length; node++) {
      double[] white = new double[b.length];
      white[node] = 1;
      double[] column = prior.colour(white);
      Vectors.addScaled(Vectors.dot(column, b), column, product);
    }
    assertArrayEquals(prior.covarianceTimes(b), product, 1e-10);
  }

  @Test
  void independentEffectsGiveThePlainFit() {
    double[] direct = normals(new RandomStream(4, 0), 40);
    double[] variances =
        IntStream.range(0, 40).mapToDouble(area -> 0.1 + 0.1 * (area % 4)).toArray();
    AreaData data = AreaData.of(direct, variances, Covariates.of(NewVectors.filled(40, 1)));
    FayHerriotModel model = FayHerriotModel.of(VarianceMethod.REML);
    FayHerriotFit plain = FayHerriot.fit(data, model, Settings.defaults(), Execution.on(1));
    LatentFit fit =
        StructuredFayHerriot.fit(
            DirectEstimates.of(data),
            List.of(Effect.independent(IntStream.range(0, 40).toArray())),
            List.of(Contrast.change(0, 1)),
            model,
            Settings.defaults(),
            Execution.on(1));
    double[] estimate = plain.estimates().estimate();
    assertEquals(plain.areaVariance(), fit.effects().get(0).covariance()[0], 1e-6);
    assertArrayEquals(estimate, fit.estimates().estimate(), 1e-6);
    assertArrayEquals(plain.estimates().mse(), fit.estimates().mse(), 5e-4);
    assertEquals(estimate[1] - estimate[0], fit.contrasts().estimate()[0], 1e-6);
    assertEquals(plain.fullLogLikelihood(), fit.fullLogLikelihood(), 1e-5);
  }

  @Test
  void equalCountsGiveThePooledRateAndItsPoissonVariance() {
    LatentFit fit =
        AreaCounts.poisson(NewVectors.filled(ROWS, 400), Covariates.of(NewVectors.filled(ROWS, 1)))
            .fit(
                List.of(Effect.independent(AREA)), List.of(), Settings.defaults(), Execution.on(1));
    assertEquals(0, fit.effects().get(0).covariance()[0]);
    assertEquals(400, fit.estimates().estimate()[0], 1e-4);
    assertEquals(1.0 / (400 * ROWS), fit.coefficients().covariance()[0], 1e-9);
  }

  @Test
  void moransMomentsWithAnInterceptAreTheTextbooks() {
    int size = 10;
    int[] from = IntStream.range(0, 2 * size).map(link -> link / 2).toArray();
    int[] to =
        IntStream.range(0, 2 * size)
            .map(link -> (link / 2 + (link % 2 == 0 ? 1 : size - 1)) % size)
            .toArray();
    double[] ones = NewVectors.filled(size, 1);
    double[] alternating = IntStream.range(0, size).mapToDouble(area -> area % 2).toArray();
    MoranTest test =
        MoranTest.of(
            alternating,
            ones,
            Covariates.of(ones),
            Neighbours.of(size, from, to, NewVectors.filled(2 * size, 1)));
    assertEquals(-1, test.statistic(), 1e-12);
    assertEquals(-1.0 / 9, test.mean(), 1e-12);
    // (n^2 S1 - n S2 + 3 S0^2) / (S0^2 (n^2 - 1)), with S0 = S1 = 10 and S2 = 40 on this ring.
    assertEquals((1000 - 400 + 300) / 9900.0 - 1.0 / 81, test.variance(), 1e-12);
    // From pnorm() in R.
    assertEquals(0.000758791985017, test.pLess(), 1e-12);
    assertEquals(1 - test.pLess(), test.pGreater(), 1e-12);
    assertEquals(2 * test.pLess(), test.pTwoSided(), 1e-12);
  }

  @Test
  void countsTooRareForLaplacesMethodAreRefused() {
    double[] counts = Arrays.copyOf(new double[] {3, 2, 1, 1, 1, 1, 1, 1}, 100);
    AreaCounts rare = AreaCounts.poisson(counts, Covariates.of(NewVectors.filled(100, 1)));
    List<Effect> effects = List.of(Effect.independent(IntStream.range(0, 100).toArray()));
    assertThrows(
        LinksaeException.class,
        () -> rare.fit(effects, List.of(), Settings.defaults(), Execution.on(1)));
  }
}
