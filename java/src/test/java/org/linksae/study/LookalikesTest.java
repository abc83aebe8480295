package org.linksae.study;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

class LookalikesTest {
  private final RandomStream random = new RandomStream(1, 0);

  private static Lookalikes of(int[] cell, int[][] categories, double[]... numbers) {
    return new Lookalikes(new Groups(cell), cell.length, new LinkingKeys(categories, numbers));
  }

  private static double[] column(int size, IntToDoubleFunction value) {
    return IntStream.range(0, size).mapToDouble(value).toArray();
  }

  @Test
  void theyAreTheNearestOfAFullSearch() {
    int size = 600;
    int[] cell = IntStream.range(0, size).map(unit -> unit < 4 ? 0 : 1 + unit % 2).toArray();
    double[] smooth = column(size, unit -> 1e4 * Math.exp(random.nextGaussian()));
    double[] years = column(size, unit -> 1950 + random.nextInt(40));
    double[] rare = column(size, unit -> random.nextInt(20) == 0 ? 1 : 0);
    for (double[][] keys :
        new double[][][] {{smooth}, {years}, {rare}, {years, rare}, {smooth, years, rare}}) {
      Lookalikes lookalikes = of(cell, new int[0][], keys);
      double[] variances = Arrays.stream(keys).mapToDouble(Vectors::variance).toArray();
      for (int unit : IntStream.range(0, size).toArray()) {
        IntToDoubleFunction distance =
            other ->
                IntStream.range(0, keys.length)
                    .mapToDouble(k -> Math.pow(keys[k][unit] - keys[k][other], 2) / variances[k])
                    .sum();
        assertArrayEquals(
            IntStream.range(0, size)
                .filter(other -> other != unit && cell[other] == cell[unit])
                .mapToDouble(distance)
                .sorted()
                .limit(5)
                .toArray(),
            Arrays.stream(lookalikes.draw(unit, 5, random))
                .filter(other -> other != unit && cell[other] == cell[unit])
                .distinct()
                .mapToDouble(distance)
                .sorted()
                .toArray(),
            1e-12);
      }
    }
  }

  @Test
  void tiesShareTheLastPlacesEvenly() {
    // Unit 0 has two twins, and six units tie on both sides for the other three places.
    double[] age = {30, 30, 30, 29, 29, 31, 31, 31, 31, 32, 28};
    Lookalikes lookalikes = of(new int[age.length], new int[0][], age, new double[age.length]);
    double[] shares = new double[age.length];
    for (int draw = 0; draw < 40_000; draw++) {
      shares[lookalikes.draw(0, 1, random)[0]] += 1.0 / 40_000;
    }
    assertArrayEquals(new double[] {0, .2, .2, .1, .1, .1, .1, .1, .1, 0, 0}, shares, 0.008);
  }

  @Test
  void categoriesAreGivenUpFromTheLast() {
    int[][] categories = {{0, 0, 0, 1, 1, 2, 0}, {0, 0, 1, 0, 1, 0, 0}};
    Lookalikes lookalikes = of(new int[] {0, 0, 0, 0, 0, 0, 1}, categories);
    int[][] expected = {{1}, {0}, {0, 1}, {4}, {3}, {0, 1, 2, 3, 4}, {}};
    for (int unit = 0; unit < expected.length; unit++) {
      assertArrayEquals(
          expected[unit], Arrays.stream(lookalikes.draw(unit, 5, random)).sorted().toArray());
    }
  }

  @Test
  void aLargeSortedOrTiedRegisterIsSearched() {
    int size = 300_000;
    Lookalikes sorted = of(new int[size], new int[0][], column(size, unit -> unit));
    Lookalikes tied = of(new int[size], new int[0][], column(size, unit -> unit % 2));
    for (int unit = 5; unit < size - 5; unit += 7) {
      assertTrue(Math.abs(sorted.draw(unit, 1, random)[0] - unit) <= 3);
      assertEquals(unit % 2, tied.draw(unit, 1, random)[0] % 2);
    }
  }
}
