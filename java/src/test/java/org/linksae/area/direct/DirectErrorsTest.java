package org.linksae.area.direct;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.linksae.area.direct.DirectErrors.Verdict;
import org.linksae.data.JointError;
import org.linksae.numeric.NewVectors;

class DirectErrorsTest {
  private static final double NONE = Double.NaN;

  /** Areas that vary, have one unit, have no cases, and have a value that is missing. */
  private static DirectSample sample(DirectSample.Kind kind) {
    return new DirectSample(
        new int[] {0, 0, 1, 2, 2, 3, 3},
        NewVectors.filled(7, 2),
        new double[][] {{0, 1, 1, 0, 0, 1, NONE}},
        List.of(kind),
        false);
  }

  private static DirectErrors.Result inStrata(DirectSample.Kind kind, int... strata) {
    DirectSample sample = sample(kind);
    return DirectErrors.of(
        sample, sample.estimates(), DirectErrors.Design.ofStrata(sample, strata), 0.95);
  }

  @Test
  void onlyASampleThatVariesHasAVariance() {
    DirectErrors.Result result = inStrata(DirectSample.Kind.ANY, 0, 0, 1, 1, 1, 1, 1);
    assertEquals(
        List.of(Verdict.MEASURED, Verdict.ONE_UNIT, Verdict.FLAT, Verdict.TOO_SMALL),
        result.verdicts());
    assertArrayEquals(new double[] {0.25, NONE, NONE, NONE}, result.estimates().mse(), 1e-15);
    assertFalse(result.approximate());
    assertEquals(
        Verdict.FAILED, inStrata(DirectSample.Kind.ANY, 0, 1, 1, 1, 1, 1, 1).verdicts().get(0));
  }

  @Test
  void aProportionWithoutCasesHasTheErrorOfItsSampleSize() {
    DirectErrors.Result result = inStrata(DirectSample.Kind.PROPORTION, 0, 0, 1, 1, 1, 1, 1);
    double expected = (1.0 / 3) * (2.0 / 3) / 6;
    assertEquals(expected, result.estimates().mse()[2], 1e-15);
    assertEquals(expected, result.estimates().jointError().orElseThrow().own()[2], 1e-15);
    assertEquals(1, result.estimates().range().most(2));
  }

  @Test
  void aDesignsOwnVariancesPrevail() {
    DirectSample sample = sample(DirectSample.Kind.ANY);
    DirectErrors.Design design =
        new DirectErrors.Design(
            new double[] {0.3, 0, 0.1, 0.1},
            JointError.of(new double[] {0.25, 0, 0.1, 0.1}),
            new double[4],
            new boolean[] {false, false, true, false},
            new boolean[] {false, true, false, false});
    DirectErrors.Result result = DirectErrors.of(sample, sample.estimates(), design, 0.95);
    assertEquals(
        List.of(Verdict.MEASURED, Verdict.EXACT, Verdict.ONE_CLUSTER, Verdict.TOO_SMALL),
        result.verdicts());
    assertArrayEquals(
        new double[] {0.3, 0, NONE, NONE},
        result.estimates().jointError().orElseThrow().variances(),
        1e-15);
    assertTrue(result.approximate());
  }
}
