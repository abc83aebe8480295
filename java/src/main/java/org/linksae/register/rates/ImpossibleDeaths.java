package org.linksae.register.rates;

import java.util.Arrays;
import org.apache.commons.math3.special.Gamma;
import org.linksae.Internal;
import org.linksae.numeric.NewVectors;

/**
 * The cells with more deaths than chance allows at the highest rate of any age: one for each
 * person-year, or in a group shorter than two years, two for each of its widths.
 *
 * @param rows the life expectancies that rest on them
 */
@Internal
public record ImpossibleDeaths(int[] cells, int[] rows) {
  private static final double CHANCE = 1e-6;

  public static ImpossibleDeaths of(CohortTable table, double[] ages, int[] at) {
    int[] cells = NewVectors.which(table.counts.length, cell -> isImpossible(table, ages, cell));
    int[] lastInSeries = new int[table.counts.length / ages.length];
    Arrays.fill(lastInSeries, -1);
    Arrays.stream(cells).forEach(cell -> lastInSeries[cell / ages.length] = cell % ages.length);
    return new ImpossibleDeaths(
        cells,
        NewVectors.which(
            lastInSeries.length * at.length,
            row -> lastInSeries[row / at.length] >= at[row % at.length]));
  }

  private static boolean isImpossible(CohortTable table, double[] ages, int cell) {
    double exposure = table.exposures[cell];
    if (table.counts[cell] <= exposure || exposure == 0) {
      return false;
    }
    int group = cell % ages.length;
    double rate = group + 1 < ages.length ? Math.max(1, 2 / (ages[group + 1] - ages[group])) : 1;
    // Person-years from a mid-year count can miss one person who died. This is Poisson's tail.
    return Gamma.regularizedGammaP(Math.ceil(table.counts[cell]), rate * (exposure + 1)) <= CHANCE;
  }
}
