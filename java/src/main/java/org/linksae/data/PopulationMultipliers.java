package org.linksae.data;

import java.util.Arrays;
import org.linksae.LinksaeException;

/**
 * The variance multipliers of a population, sampled units included: each row gives a value, its
 * area, and the number of units that have it.
 */
public record PopulationMultipliers(double[] values, int[] area, double[] counts) {
  public PopulationMultipliers {
    LinksaeException.require(
        values.length == area.length
            && values.length == counts.length
            && Arrays.stream(values).allMatch(value -> value > 0 && Double.isFinite(value)),
        "Give a positive multiplier, an area and a count for each row of the population.");
  }

  public static PopulationMultipliers of(double[] values, int[] area, double[] counts) {
    return new PopulationMultipliers(values, area, counts);
  }
}
