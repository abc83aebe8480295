package org.linksae.data;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import java.util.Comparator;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.linksae.numeric.NewVectors;

class DrawOrderTest {
  @Test
  void ordersTiedAndNearlyTiedResponsesBesideAFarOne() {
    Random random = new Random(1);
    int[] area = IntStream.range(0, 200).map(unit -> unit / 100).toArray();
    double[] x = random.doubles(200).toArray();
    double[] y =
        random.ints(200, 0, 30).mapToDouble(k -> Math.floorDiv(k, 3) + k % 3 * 1e-13).toArray();
    y[7] = 1e12;
    Sample sample = Sample.of(y, Covariates.of(NewVectors.filled(200, 1), x), area);
    Population population =
        Population.of(new double[] {500, 600}, Covariates.of(new double[] {1, 1}, new double[2]));
    int[] expected =
        IntStream.range(0, 200)
            .boxed()
            .sorted(
                Comparator.<Integer>comparingInt(unit -> area[unit])
                    .thenComparingDouble(unit -> y[unit])
                    .thenComparingDouble(unit -> x[unit]))
            .mapToInt(unit -> unit)
            .toArray();
    assertArrayEquals(
        expected, DrawOrder.of(UnitData.of(sample, population), new double[] {0, 1}).units());
  }
}
