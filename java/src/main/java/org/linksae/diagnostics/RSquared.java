package org.linksae.diagnostics;

import java.util.Arrays;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.unit.eblup.ClusterEstimates;
import org.linksae.unit.eblup.EblupFit;

/**
 * The shares of the response's variance that a nested error model explains, on the model's scale
 * (Nakagawa and Schielzeth, 2013).
 *
 * @param marginal by its covariates
 * @param conditional by its covariates and random intercepts
 */
public record RSquared(double marginal, double conditional) {
  /**
   * Takes a fit with the sample and terms that it was given. Records without a link do not count,
   * since they have no covariates of their own.
   *
   * @throws LinksaeException if the model has random slopes
   */
  public static RSquared of(EblupFit fit, Sample sample, UnitTerms terms) {
    LinksaeException.require(terms.slopes().length == 0, "Random slopes have no R squared.");
    LinksaeException.require(
        fit.fitted().length >= sample.size() && fit.areaEffects().length >= sample.areaCount(),
        "The fit is of another sample.");
    double[] fixed = Arrays.copyOf(fit.fitted(), sample.size());
    for (int area = 0; area < sample.areaCount(); area++) {
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        fixed[sample.rowOf(unit)] -= fit.areaEffects()[area];
      }
    }
    double random = fit.areaVariance();
    if (fit.clusters().isPresent()) {
      ClusterEstimates clusters = fit.clusters().get();
      Vectors.addScaled(-1, NewVectors.pick(clusters.effects(), terms.clustering().ofRow()), fixed);
      random += clusters.variance();
    }
    double power = terms.estimatesPower() ? fit.terms().orElseThrow().power() : 1;
    double[] multipliers =
        Arrays.stream(terms.multipliers()).map(k -> Math.pow(k, power)).toArray();
    double hidden = fit.mismatch().map(MismatchEstimates::hiddenVariance).orElse(0.0);
    return of(fixed, terms.weights(), multipliers, random, fit.unitVariance() + hidden);
  }

  /**
   * Takes a model's parts. The variance of x'b is the weighted one that is unbiased for equal
   * weights.
   *
   * @param fixed each unit's x'b
   * @param weights survey weights, with zero for a unit to leave out; or empty
   * @param multipliers of the unit variance, which counts at their weighted mean; or empty
   * @param randomVariance the sum of the variances of the areas and any clusters
   */
  public static RSquared of(
      double[] fixed,
      double[] weights,
      double[] multipliers,
      double randomVariance,
      double unitVariance) {
    int count = fixed.length;
    LinksaeException.require(
        (weights.length == 0 || weights.length == count)
            && (multipliers.length == 0 || multipliers.length == count),
        "Give a weight and a multiplier for each unit, or none.");
    double total = weights.length == 0 ? count : Vectors.sum(weights);
    double mean = weightedSum(fixed, weights) / total;
    double squares = 0;
    for (int unit = 0; unit < count; unit++) {
      double gap = fixed[unit] - mean;
      squares += (weights.length == 0 ? 1 : weights[unit]) * gap * gap;
    }
    double explained =
        squares / (total - (weights.length == 0 ? 1 : Vectors.dot(weights, weights) / total));
    double multiplier = multipliers.length == 0 ? 1 : weightedSum(multipliers, weights) / total;
    double whole = explained + randomVariance + unitVariance * multiplier;
    return new RSquared(explained / whole, (explained + randomVariance) / whole);
  }

  private static double weightedSum(double[] values, double[] weights) {
    return weights.length == 0 ? Vectors.sum(values) : Vectors.dot(values, weights);
  }
}
