package org.linksae.unit.target.census;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.ebp.Indicator.Kind;

class PseudoValuesTest {
  private static final double[] Y = {4, 9, 1, 7, 30, 2, 12};
  private static final double[] WEIGHTS = {1, 3, 2, 1, 2, 5, 1};

  private static double[] pseudoValues(Indicator indicator, double[] y, double[] weights) {
    return PseudoValues.of(indicator, y, weights, 5, indicator.valueOf(y, weights, 5));
  }

  @Test
  void theGiniCoefficientsInfluenceIsItsDerivativeByAWeight() {
    Indicator gini = Indicator.of(Kind.GINI);
    double value = gini.valueOf(Y, WEIGHTS, 5);
    double[] values = pseudoValues(gini, Y, WEIGHTS);
    for (int unit = 0; unit < Y.length; unit++) {
      double[] moved = WEIGHTS.clone();
      moved[unit] += 1e-6;
      double slope = (gini.valueOf(Y, moved, 5) - value) / 1e-6;
      assertEquals(value + Vectors.sum(WEIGHTS) * slope, values[unit], 1e-6);
    }
  }

  @Test
  void aFunctionThatIsAMeanHasItsTermsAsPseudoValues() {
    Indicator mean =
        Indicator.of(
            (responses, weights) ->
                Arrays.stream(responses)
                    .mapToDouble(y -> Vectors.dot(y, weights) / Vectors.sum(weights))
                    .toArray());
    assertArrayEquals(Y, pseudoValues(mean, Y, WEIGHTS), 1e-9);
  }

  @Test
  void aQuantileOfManyUnitsHasItsAsymptoticVariance() {
    double[] y =
        IntStream.range(0, 20_000).mapToDouble(k -> -Math.log(1 - (k + 0.5) / 20_000)).toArray();
    double[] values = pseudoValues(Indicator.quantile(0.9), y, NewVectors.filled(y.length, 1));
    // The exponential density at that quantile is 0.1.
    assertEquals(0.9 * 0.1 / (0.1 * 0.1), Vectors.variance(values), 0.02);
  }

  @Test
  void theQuintileShareRatiosInfluenceIsTheEffectOfMoreUnitsAtAValue() {
    double[] y =
        IntStream.range(0, 200_000)
            .mapToDouble(k -> Math.exp(Normal.quantile((k + 0.5) / 200_000) / 2))
            .toArray();
    double[] weights = NewVectors.filled(y.length, 1);
    Indicator ratio = Indicator.of(Kind.QUINTILE_SHARE);
    double value = ratio.valueOf(y, weights, 5);
    double[] values = pseudoValues(ratio, y, weights);
    for (int unit : new int[] {5_000, 100_000, 199_000}) {
      double[] moved = weights.clone();
      moved[unit] += 1000;
      double slope = (ratio.valueOf(y, moved, 5) - value) * 201;
      assertEquals(1, (values[unit] - value) / slope, 0.03);
    }
  }

  @Test
  void aQuantileAtTheSamplesEndHasNone() {
    assertTrue(Double.isNaN(pseudoValues(Indicator.quantile(0.95), Y, WEIGHTS)[0]));
  }
}
