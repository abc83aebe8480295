package org.linksae.unit.eblup;

import org.linksae.data.PopulationMultipliers;
import org.linksae.data.UnitTerms;

/**
 * What {@link Eblup} may add to the plain prediction of area means. Start from {@link #none()}. An
 * array is empty where its option is not used.
 *
 * @param slopeMeans for each random slope, its column's mean in each area
 * @param groupOfArea each area's group; the groups' estimates follow the areas'
 * @param totals whether to estimate totals in place of means
 * @param unknownCounts for each area, the units whose covariates are missing at random, so that its
 *     means are those of its other units
 */
public record EblupOptions(
    UnitTerms terms,
    double[][] slopeMeans,
    PopulationMultipliers multipliers,
    int[] groupOfArea,
    boolean totals,
    double[] unknownCounts) {

  public static EblupOptions none() {
    PopulationMultipliers empty =
        PopulationMultipliers.of(new double[0], new int[0], new double[0]);
    return new EblupOptions(
        UnitTerms.none(), new double[0][], empty, new int[0], false, new double[0]);
  }

  public EblupOptions withTerms(UnitTerms terms) {
    return new EblupOptions(terms, slopeMeans, multipliers, groupOfArea, totals, unknownCounts);
  }

  public EblupOptions withSlopeMeans(double[]... slopeMeans) {
    return new EblupOptions(terms, slopeMeans, multipliers, groupOfArea, totals, unknownCounts);
  }

  public EblupOptions withMultipliers(PopulationMultipliers multipliers) {
    return new EblupOptions(terms, slopeMeans, multipliers, groupOfArea, totals, unknownCounts);
  }

  public EblupOptions withGroups(int[] groupOfArea) {
    return new EblupOptions(terms, slopeMeans, multipliers, groupOfArea, totals, unknownCounts);
  }

  public EblupOptions withTotals(boolean totals) {
    return new EblupOptions(terms, slopeMeans, multipliers, groupOfArea, totals, unknownCounts);
  }

  public EblupOptions withUnknownCounts(double[] unknownCounts) {
    return new EblupOptions(terms, slopeMeans, multipliers, groupOfArea, totals, unknownCounts);
  }
}
