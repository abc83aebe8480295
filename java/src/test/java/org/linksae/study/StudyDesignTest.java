package org.linksae.study;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.resampling.RandomStream;

/** A unit's response and covariate are both its number, so a record shows where each came from. */
class StudyDesignTest {
  private static final int SIZE = 20_000;
  private static final int[] AREA = IntStream.range(0, SIZE).map(unit -> unit % 2).toArray();
  private static final double[] NUMBER = IntStream.range(0, SIZE).asDoubleStream().toArray();

  private static StudyDesign.Draw draw(boolean samplesRespondents, Optional<MissedLinks> missed) {
    Register register = new Register(Covariates.of(NUMBER), NUMBER, AREA);
    Scrambler scrambler = new Scrambler(new int[SIZE], new double[] {0.4});
    return new StudyDesign(
            random -> register,
            AREA,
            new StudyDesign.Linker(unused -> scrambler, samplesRespondents, missed),
            new int[] {8000, 8000},
            0)
        .draw(new RandomStream(1, 0));
  }

  /** Returns the share of the first area's values that belong to the second. */
  private static double foreign(Sample sample, double[] values) {
    return Arrays.stream(values, sample.start(0), sample.end(0))
        .map(number -> number % 2)
        .average()
        .orElseThrow();
  }

  @Test
  void eitherTheResponseOrTheCovariatesComeFromElsewhere() {
    for (boolean survey : new boolean[] {false, true}) {
      StudyDesign.Draw draw = draw(survey, Optional.empty());
      Sample sample = draw.data().sample();
      double response = foreign(sample, sample.response());
      double covariate =
          Arrays.stream(draw.linked().sources(), 0, 8000).map(unit -> unit % 2).sum() / 8000.0;
      assertEquals(0, survey ? response : covariate);
      assertEquals(0.2, survey ? covariate : response, 0.015);
    }
  }

  @Test
  void aLinkIsMissedByTheRespondentsOwnValue() {
    double[] odd = Arrays.stream(NUMBER).map(number -> number % 2).toArray();
    double[] given = Arrays.stream(odd).map(value -> value == 1 ? 0.5 : 0.1).toArray();
    // The standardised values are -1 and 1, and the log odds of 0.1 are -2 log 3.
    MissedLinks line = MissedLinks.logistic(-Math.log(3), Math.log(3), register -> odd);
    for (MissedLinks missed : new MissedLinks[] {MissedLinks.given(given), line}) {
      for (boolean survey : new boolean[] {false, true}) {
        StudyDesign.Draw draw = draw(survey, Optional.of(missed));
        double[] shares = new double[2];
        for (double number : draw.response(draw.unlinked())) {
          shares[(int) number % 2] += 1.0 / 8000;
        }
        assertArrayEquals(new double[] {0.1, 0.5}, shares, 0.02);
      }
    }
  }
}
