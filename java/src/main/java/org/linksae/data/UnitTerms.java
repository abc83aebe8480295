package org.linksae.data;

import java.util.Arrays;
import org.linksae.LinksaeException;

/**
 * What a unit-level model may add to the nested error model. Start from {@link #none()}. Arrays go
 * by the sample's rows, and are empty where a term is absent.
 *
 * @param weights survey weights
 * @param multipliers k, where the unit variance is s2e k, or s2e k^d if {@code estimatesPower}
 * @param cellMultipliers under exchangeable linkage errors, the mean k of each row's cell
 * @param slopes the columns whose coefficients vary by area, besides the intercept
 * @param clustering the clusters that have effects of their own within the areas
 */
public record UnitTerms(
    double[] weights,
    double[] multipliers,
    double[] cellMultipliers,
    boolean estimatesPower,
    double[][] slopes,
    Clustering clustering) {
  public UnitTerms {
    LinksaeException.require(
        isPositive(weights) && isPositive(multipliers) && isPositive(cellMultipliers),
        "Weights and variance multipliers must be positive and finite.");
  }

  private static boolean isPositive(double[] values) {
    return Arrays.stream(values).allMatch(value -> value > 0 && Double.isFinite(value));
  }

  public static UnitTerms none() {
    return new UnitTerms(
        new double[0], new double[0], new double[0], false, new double[0][], Clustering.of());
  }

  public UnitTerms withWeights(double[] weights) {
    return new UnitTerms(weights, multipliers, cellMultipliers, estimatesPower, slopes, clustering);
  }

  public UnitTerms withMultipliers(double[] multipliers, boolean estimatesPower) {
    return new UnitTerms(weights, multipliers, cellMultipliers, estimatesPower, slopes, clustering);
  }

  public UnitTerms withCellMultipliers(double[] cellMultipliers) {
    return new UnitTerms(weights, multipliers, cellMultipliers, estimatesPower, slopes, clustering);
  }

  public UnitTerms withSlopes(double[]... slopes) {
    return new UnitTerms(weights, multipliers, cellMultipliers, estimatesPower, slopes, clustering);
  }

  public UnitTerms withClustering(Clustering clustering) {
    return new UnitTerms(weights, multipliers, cellMultipliers, estimatesPower, slopes, clustering);
  }

  public boolean isEmpty() {
    return weights.length + multipliers.length + slopes.length + clustering.ofRow().length == 0;
  }
}
