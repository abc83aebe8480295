package org.linksae.unit.ebp;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.PopulationRows;

/**
 * The census rows of one or more whole areas, sampled units included, with each area's rows
 * together. Arrays go by row, and an empty one stands for all ones.
 *
 * @param counts the number of identical units that a row stands for
 * @param weights the weight of each of them in an indicator, such as a household's size
 * @param multipliers their variance multiplier
 * @param clusters their index among the population's clusters of the sample's {@code Clustering},
 *     or -1 where that is not known; empty stands for all -1
 */
public record Census(
    Covariates covariates,
    int[] area,
    double[] counts,
    double[] weights,
    double[] multipliers,
    int[] clusters) {
  public Census {
    covariates.requireFinite("census");
    LinksaeException.require(area.length == covariates.rows(), "Give each census row its area.");
    LinksaeException.require(
        clusters.length == 0 || clusters.length == area.length,
        "Give each census row its cluster, or none.");
    for (double[] values : new double[][] {counts, weights, multipliers}) {
      LinksaeException.require(
          (values.length == 0 || values.length == area.length)
              && Arrays.stream(values).allMatch(value -> value > 0 && Double.isFinite(value)),
          "Counts, weights and multipliers must be positive, with one for each census row.");
    }
  }

  public static Census of(Covariates covariates, int[] area) {
    return new Census(covariates, area, new double[0], new double[0], new double[0], new int[0]);
  }

  @Internal
  public static Census of(PopulationRows.Run run) {
    return new Census(
        run.covariates(),
        run.area(),
        run.counts(),
        run.weights(),
        run.multipliers(),
        run.clusters());
  }

  /** Returns the same rows as {@link Ebp#estimate} takes them. */
  public PopulationRows.Run rows() {
    return new PopulationRows.Run(
        covariates, area, counts, new int[0], weights, multipliers, clusters);
  }

  public Census withCounts(double[] counts) {
    return new Census(covariates, area, counts, weights, multipliers, clusters);
  }

  public Census withWeights(double[] weights) {
    return new Census(covariates, area, counts, weights, multipliers, clusters);
  }

  public Census withMultipliers(double[] multipliers) {
    return new Census(covariates, area, counts, weights, multipliers, clusters);
  }

  public Census withClusters(int[] clusters) {
    return new Census(covariates, area, counts, weights, multipliers, clusters);
  }

  @Internal
  public static double at(double[] values, int index) {
    return values.length == 0 ? 1 : values[index];
  }
}
