package org.linksae.register.rates;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import org.linksae.resampling.RandomStream;

class LifeTableTest {
  private final LifeTable table = new LifeTable(new double[] {0, 1, 5, 15, 20, 30});

  @Property(seed = "1", tries = 100)
  void aConstantRateGivesItsReciprocal(
      @ForAll @DoubleRange(min = 0.01, max = 20) double rate,
      @ForAll @IntRange(max = 5) int group) {
    double[] rates = new double[6];
    Arrays.fill(rates, rate);
    assertEquals(1 / rate, table.expectancy(rates, 0, group, new double[6]), 1e-10);
  }

  @Property(seed = "1", tries = 100)
  void theGradientMatchesDifferencesEvenWhereAllDie(
      @ForAll long seed, @ForAll @IntRange(max = 5) int group) {
    RandomStream random = new RandomStream(seed, 0);
    double[] rates = new double[6];
    Arrays.setAll(rates, k -> 0.01 + 0.3 * random.nextDouble());
    double[] gradient = new double[6];
    double expectancy = table.expectancy(rates, 0, group, gradient);
    for (int k = group; k < 6; k++) {
      double[] moved = rates.clone();
      moved[k] += 1e-8;
      double slope = (table.expectancy(moved, 0, group, new double[6]) - expectancy) / 1e-8;
      assertEquals(slope, gradient[k], 1e-4 * (1 + Math.abs(slope)));
    }
  }
}
