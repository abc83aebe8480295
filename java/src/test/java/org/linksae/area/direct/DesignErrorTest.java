package org.linksae.area.direct;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.junit.jupiter.api.Test;
import org.linksae.area.DenseError;
import org.linksae.data.JointError;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;

class DesignErrorTest {
  private static final int UNITS = 48;
  private static final int[] ALL = codes(unit -> unit);

  /** Three strata, each with four clusters and one more that has no units, then four units each. */
  private static final List<Stage> STAGES =
      List.of(
          new Stage(
              codes(unit -> unit / 16), codes(unit -> unit / 4), all(unit -> 5), all(unit -> 20)),
          new Stage(codes(unit -> unit / 4), ALL, all(unit -> 4), all(unit -> 10)));

  private static int[] codes(IntUnaryOperator ofUnit) {
    return IntStream.range(0, UNITS).map(ofUnit).toArray();
  }

  private static double[] all(IntToDoubleFunction ofUnit) {
    return IntStream.range(0, UNITS).mapToDouble(ofUnit).toArray();
  }

  /** Areas are runs of units, so their length decides which clusters and strata they share. */
  private static DirectSample sample(long seed, int run, int width, boolean totals) {
    RandomStream random = new RandomStream(seed, 0);
    double[][] values = new double[width][];
    Arrays.setAll(values, k -> all(unit -> 3 + random.nextGaussian()));
    return new DirectSample(
        codes(unit -> unit / run),
        all(unit -> 1 + 9 * random.nextDouble()),
        values,
        Collections.nCopies(width, DirectSample.Kind.ANY),
        totals);
  }

  private static RealMatrix scores(DirectSample sample) {
    RealMatrix scores = MatrixUtils.createRealMatrix(UNITS, sample.estimates.length);
    for (int k = 0; k < sample.scores.length; k++) {
      for (int unit : ALL) {
        scores.setEntry(unit, sample.row(sample.area[unit], k), sample.scores[k][unit]);
      }
    }
    return scores;
  }

  /** The textbook variance of a total in those two stages, as a quadratic form in the scores. */
  private static RealMatrix covariance(RealMatrix scores) {
    RealMatrix form = MatrixUtils.createRealMatrix(UNITS, UNITS);
    for (int i : ALL) {
      for (int j : ALL) {
        double cluster = i / 4 == j / 4 ? 1 : 0;
        double first = 0.75 * 5 / 4 * (cluster - (i / 16 == j / 16 ? 0.2 : 0));
        form.setEntry(i, j, first + 0.25 * 0.6 * 4 / 3 * ((i == j ? 1 : 0) - cluster / 4));
      }
    }
    return scores.transpose().multiply(form).multiply(scores);
  }

  @Property(tries = 60, seed = "1")
  void stagesGiveTheTextbookCovariances(
      @ForAll long seed,
      @ForAll @IntRange(min = 3, max = 20) int run,
      @ForAll @IntRange(min = 1, max = 3) int width,
      @ForAll boolean totals) {
    DirectSample sample = sample(seed, run, width, totals);
    RealMatrix expected = covariance(scores(sample));
    JointError joint = DesignError.ofStages(sample, STAGES);
    DenseError.assertNear(expected, DenseError.of(joint), 1e-9);
    assertArrayEquals(
        DenseError.diagonal(expected), joint.variances(), 1e-9 * expected.getFrobeniusNorm());
  }

  @Property(tries = 30, seed = "2")
  void calibrationGivesThoseOfTheResiduals(
      @ForAll long seed, @ForAll @IntRange(min = 3, max = 20) int run, @ForAll boolean totals) {
    DirectSample sample = sample(seed, run, 2, totals);
    double[] weights = all(unit -> 2 + Math.sin(unit));
    double[] basis = all(Math::cos);
    Vectors.scale(1 / Math.sqrt(Vectors.dot(basis, basis)), basis);
    RealMatrix regression = MatrixUtils.createRealIdentityMatrix(UNITS);
    RealMatrix groups = MatrixUtils.createRealIdentityMatrix(UNITS);
    for (int i : ALL) {
      for (int j : ALL) {
        regression.setEntry(
            i, j, regression.getEntry(i, j) - weights[i] * basis[i] * basis[j] / weights[j]);
        groups.setEntry(
            i, j, groups.getEntry(i, j) - (i % 3 == j % 3 ? weights[i] / weights[j] / 16 : 0));
      }
    }
    Calibration both =
        Calibration.inTurn(
            List.of(
                Calibration.regression(new double[][] {basis}, weights),
                Calibration.postStrata(codes(unit -> unit % 3), weights, all(unit -> 7))));
    DenseError.assertNear(
        covariance(groups.multiply(regression).multiply(scores(sample))),
        DenseError.of(new CalibratedError(sample, ALL, STAGES, both).compute(Execution.on(2))),
        1e-9);
  }

  @Test
  void manyRowsKeepTheirVariancesAndNearlyTheirCovariances() {
    DirectSample sample = sample(3, 4, 43, true);
    CalibratedError error = new CalibratedError(sample, ALL, STAGES, Calibration.inTurn(List.of()));
    JointError joint = error.compute(Execution.on(1));
    RealMatrix expected = covariance(scores(sample));
    assertEquals(512, joint.shared().length);
    assertArrayEquals(
        DenseError.diagonal(expected), joint.variances(), 1e-9 * expected.getFrobeniusNorm());
    // About a dozen directions matter, so the replicates miss by sqrt(12 / 512).
    DenseError.assertNear(expected, DenseError.of(joint), 0.25);
    assertArrayEquals(joint.shared(), error.compute(Execution.on(3)).shared());
  }

  @Test
  void theSignsOfOneAreaAreOrthogonal() {
    BalancedSigns signs = new BalancedSigns(new int[] {1, 0, 1, 1, 0, 1}, 4);
    RealMatrix products = MatrixUtils.createRealMatrix(6, 6);
    for (int k = 0; k < 4; k++) {
      products = products.add(DenseError.outer(signs.of(k, new RandomStream(0, k))));
    }
    int[] own = {0, 2, 3, 5};
    assertEquals(
        MatrixUtils.createRealIdentityMatrix(4).scalarMultiply(4), products.getSubMatrix(own, own));
  }

  @Test
  void rakingLeavesResidualsWithoutEitherMargin() {
    double[] ones = NewVectors.filled(UNITS, 1);
    double[] scores = all(unit -> 5 * (unit % 3) + (unit < 20 ? 2 : 0));
    Calibration.raking(
            List.of(
                Calibration.postStrata(codes(unit -> unit % 3), ones, ones),
                Calibration.postStrata(codes(unit -> unit < 20 ? 0 : 1), ones, ones)))
        .apply(scores, false);
    assertArrayEquals(new double[UNITS], scores, 1e-10);
  }

  @Test
  void meansInOneStratumAreIndependent() {
    DirectSample sample = sample(4, 6, 1, false);
    assertTrue(DirectErrors.Design.ofStrata(sample, new int[UNITS]).joint().sparse().isEmpty());
  }

  @Test
  void aReplicateWithoutAnEstimateIsLeftOutOfItsRow() {
    double[][] replicates = {{1, 4}, {3, Double.NaN}, {5, 8}};
    JointError joint =
        DesignError.ofReplicates(replicates, new double[] {0.5, 0.5, 0.25}, Optional.empty());
    DenseError.assertNear(
        MatrixUtils.createRealMatrix(new double[][] {{3, 3}, {3, 3}}), DenseError.of(joint), 1e-12);
  }
}
