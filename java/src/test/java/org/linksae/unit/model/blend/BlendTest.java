package org.linksae.unit.model.blend;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.linksae.numeric.NewVectors;

class BlendTest {
  private static final int COUNT = 20_000;
  private static final double[] EQUAL = NewVectors.filled(COUNT, 1);

  private static double[] noise(int seed, double scale) {
    Random random = new Random(seed);
    return DoubleStream.generate(() -> scale * random.nextGaussian()).limit(COUNT).toArray();
  }

  private static Blend.Known known(double caution, double tilt) {
    return new Blend.Known(caution, 0, tilt, 0);
  }

  /** For independent errors the best weights are in proportion to the precisions. */
  @Test
  void weightsFollowThePrecisions() {
    Blend blend =
        Blend.of(
            noise(1, 1),
            new double[][] {noise(2, 2), noise(3, 1), noise(4, 1)},
            EQUAL,
            known(0, 0));
    assertArrayEquals(new double[] {1.0 / 9, 4.0 / 9, 4.0 / 9}, blend.weights(), 0.02);
  }

  @Test
  void aClearBiasIsTakenOutOfACorrectedCandidate() {
    double[] biased = Arrays.stream(noise(3, 1)).map(error -> error + 3).toArray();
    Blend blend = Blend.of(noise(1, 1), new double[][] {noise(2, 1), biased}, EQUAL, known(0, 0));
    assertArrayEquals(new double[] {0, -3}, blend.shifts(), 0.04);
    assertArrayEquals(new double[] {0.5, 0.5}, blend.weights(), 0.02);
  }

  @Test
  void aBlendSurvivesPacking() {
    Blend blend =
        Blend.of(noise(1, 1), new double[][] {noise(2, 2), noise(3, 1)}, EQUAL, known(1, 0.3));
    Blend again = Blend.unpack(blend.packed());
    assertArrayEquals(blend.weights(), again.weights());
    assertArrayEquals(blend.shiftVariances(), again.shiftVariances());
    assertEquals(blend.doubt(), again.doubt());
    assertTrue(again.doubt() >= 0.15);
  }
}
