package org.linksae.unit.glmm;

import org.linksae.data.OutcomeFamily;

/**
 * The options of {@link Glmm#fit}. Start from {@link #of}. An empty array leaves its option out.
 *
 * @param trials by row of the sample and then of any unlinked records, the number of units behind a
 *     binomial response, which is their share of cases
 * @param weights by row of the sample, survey weights
 * @param groupOfArea each area's group, whose estimates follow the areas'
 */
public record GlmmOptions(
    OutcomeFamily family, double[] trials, double[] weights, int[] groupOfArea, boolean totals) {
  public static GlmmOptions of(OutcomeFamily family) {
    return new GlmmOptions(family, new double[0], new double[0], new int[0], false);
  }

  public GlmmOptions withTrials(double[] trials) {
    return new GlmmOptions(family, trials, weights, groupOfArea, totals);
  }

  public GlmmOptions withWeights(double[] weights) {
    return new GlmmOptions(family, trials, weights, groupOfArea, totals);
  }

  public GlmmOptions withGroups(int[] groupOfArea) {
    return new GlmmOptions(family, trials, weights, groupOfArea, totals);
  }

  public GlmmOptions withTotals(boolean totals) {
    return new GlmmOptions(family, trials, weights, groupOfArea, totals);
  }
}
