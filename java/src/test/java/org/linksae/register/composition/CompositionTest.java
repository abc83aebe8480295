package org.linksae.register.composition;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.data.Settings;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;

class CompositionTest {
  private static CompositionFit spree(double[] proxy, double[] areas, double[] categories) {
    List<Margin> margins =
        List.of(Margin.ofAreas(areas, categories.length), Margin.ofCategories(categories));
    return Composition.fit(
        CompositionData.of(proxy, categories.length, margins),
        CompositionMethod.SPREE,
        Settings.defaults().withConvergence(1e-8, 100_000),
        Execution.on(1));
  }

  @Property(seed = "1", tries = 200)
  void undoesAnyScalingOfRowsAndColumnsDespiteZeros(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 12) int areas,
      @ForAll @IntRange(min = 2, max = 6) int categories) {
    RandomStream random = new RandomStream(seed, 0);
    double[] truth = new double[areas * categories];
    Arrays.setAll(truth, cell -> random.nextDouble() < 0.3 ? 0 : Math.exp(random.nextGaussian()));
    double[] factors = new double[areas + categories];
    Arrays.setAll(factors, k -> Math.exp(2 * random.nextGaussian()));
    double[] proxy = new double[truth.length];
    Arrays.setAll(
        proxy,
        cell -> truth[cell] * factors[cell / categories] * factors[areas + cell % categories]);
    CompositionFit fit =
        spree(
            proxy,
            CompositionData.rowSums(truth, categories),
            Margin.ofCategories(new double[categories]).sums(truth));
    assertTrue(fit.status().converged());
    assertArrayEquals(truth, fit.estimates().estimate(), 1e-6);
  }

  @Test
  void provesThatZerosPutAMarginOutOfReach() {
    LinksaeException refusal =
        assertThrows(
            LinksaeException.class,
            () -> spree(new double[] {1, 0, 1, 1}, new double[] {5, 5}, new double[] {4.9, 5.1}));
    assertEquals(1, refusal.indexes().length);
    assertTrue(List.of(0, 3).contains(refusal.indexes()[0]));
  }

  @Test
  void refusesMarginsWithDifferentTotals() {
    assertThrows(
        LinksaeException.class,
        () -> spree(new double[] {1, 1, 1, 1}, new double[] {5, 5}, new double[] {5, 6}));
  }
}
