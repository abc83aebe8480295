package org.linksae.unit.ebp;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;

/**
 * The census rows of one or more whole areas, sampled units included, with each area's rows
 * together. Arrays go by row, and an empty one stands for all ones.
 *
 * @param counts the number of identical units that a row stands for
 * @param weights the weight of each of them in an indicator, such as a household's size
 * @param multipliers their variance multiplier
 */
public record Census(
    Covariates covariates, int[] area, double[] counts, double[] weights, double[] multipliers) {
  public Census {
    covariates.requireFinite("census");
    LinksaeException.require(area.length == covariates.rows(), "Give each census row its area.");
    for (double[] values : new double[][] {counts, weights, multipliers}) {
      LinksaeException.require(
          (values.length == 0 || values.length == area.length)
              && Arrays.stream(values).allMatch(value -> value > 0 && Double.isFinite(value)),
          "Counts, weights and multipliers must be positive, with one for each census row.");
    }
  }

  public static Census of(Covariates covariates, int[] area) {
    return new Census(covariates, area, new double[0], new double[0], new double[0]);
  }

  public Census withCounts(double[] counts) {
    return new Census(covariates, area, counts, weights, multipliers);
  }

  public Census withWeights(double[] weights) {
    return new Census(covariates, area, counts, weights, multipliers);
  }

  public Census withMultipliers(double[] multipliers) {
    return new Census(covariates, area, counts, weights, multipliers);
  }

  @Internal
  public static double at(double[] values, int index) {
    return values.length == 0 ? 1 : values[index];
  }
}
