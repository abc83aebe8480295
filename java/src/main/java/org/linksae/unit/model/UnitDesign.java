package org.linksae.unit.model;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.linksae.LinksaeException;
import org.linksae.data.Clusters;
import org.linksae.data.Covariates;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.ExchangeableDraw;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.LinkageDraw;
import org.linksae.numeric.Basis;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

/**
 * A sample as the models see it: y = x'b + z'u + v + e with Var(e) = s2e k^d, by unit, and any
 * exchangeable linkage errors. Only a sample with clusters has their effects v.
 *
 * @param z the intercept and the slopes' columns, in {@code zBasis}
 * @param logMultipliers log k less {@code logCentre}, its mean; empty if k = 1
 * @param weights survey weights, or empty
 */
public record UnitDesign(
    Sample sample,
    @Nullable ExchangeableDesign linkage,
    double[][] z,
    Basis zBasis,
    double[] logMultipliers,
    double logCentre,
    double[] cellMultipliers,
    boolean estimatesPower,
    double[] weights,
    Clusters clusters) {

  public static UnitDesign of(Sample sample, Linkage assumed, UnitTerms terms) {
    ExchangeableDesign linkage =
        assumed instanceof ExchangeableLinkage errors
            ? ExchangeableDesign.of(sample, errors)
            : null;
    double[][] z = new double[terms.slopes().length + 1][];
    z[0] = new double[sample.size()];
    Arrays.fill(z[0], 1);
    for (int k = 1; k < z.length; k++) {
      z[k] = sample.toUnits(terms.slopes()[k - 1]);
    }
    double[] logs = Arrays.stream(byUnit(sample, terms.multipliers())).map(Math::log).toArray();
    LinksaeException.require(
        !terms.estimatesPower() || !Vectors.isConstant(logs),
        "The variance multiplier is constant in the sample, so its power cannot be estimated.");
    LinksaeException.require(
        linkage == null || logs.length == 0 || terms.cellMultipliers().length > 0,
        "Under exchangeable linkage errors, variance multipliers need their cell means.");
    double centre = logs.length == 0 ? 0 : Vectors.mean(logs);
    Arrays.setAll(logs, unit -> logs[unit] - centre);
    double[] cellMeans = byUnit(sample, terms.cellMultipliers());
    Vectors.scale(Math.exp(-centre), cellMeans);
    return new UnitDesign(
        sample,
        linkage,
        z,
        slopeBasis(z),
        logs,
        centre,
        cellMeans,
        terms.estimatesPower(),
        byUnit(sample, terms.weights()),
        new Clusters(sample, terms.clustering()));
  }

  private static Basis slopeBasis(double[][] z) {
    try {
      return Basis.orthonormalise(z);
    } catch (LinksaeException collinear) {
      throw new LinksaeException(
          "The random slopes are collinear with each other or the intercept. Remove one.");
    }
  }

  private static double[] byUnit(Sample sample, double[] byRow) {
    return byRow.length == 0 ? byRow : sample.toUnits(byRow);
  }

  /** Returns the same design with another response, given by unit and not copied. */
  public UnitDesign withResponse(double[] response) {
    return with(response, linkage);
  }

  /** Returns the design of a bootstrap sample, whose audit is drawn anew if there was one. */
  UnitDesign redrawn(double[] response, RandomStream random, DrawOrder order) {
    return with(response, linkage == null ? null : linkage.afterNewAudit(random, order));
  }

  private UnitDesign with(double[] response, @Nullable ExchangeableDesign errors) {
    return new UnitDesign(
        sample.withResponse(response),
        errors,
        z,
        zBasis,
        logMultipliers,
        logCentre,
        cellMultipliers,
        estimatesPower,
        weights,
        clusters);
  }

  LinkageDraw linkageDraw(double[] coefficients, DrawOrder order) {
    return linkage == null
        ? LinkageDraw.NONE
        : new ExchangeableDraw(sample, linkage, coefficients, order);
  }

  /** Writes the probability that each of an area's links is right, before its response is seen. */
  public void priorTrust(int area, double[] trust) {
    for (int unit = sample.start(area); unit < sample.end(area); unit++) {
      trust[unit] = linkage == null ? 1 : linkage.correct(unit);
    }
  }

  /** Returns each unit's survey weight, which is one without any. */
  public double[] weightsOrOnes() {
    return weights.length == 0 ? NewVectors.filled(sample.size(), 1) : weights;
  }

  /**
   * Returns the weights scaled so that each area's sum to its effective size, (sum w)^2 / sum w^2.
   * With clusters, each cluster's do.
   */
  public double[] effectiveWeights() {
    double[] scaled = weights.length == 0 ? weightsOrOnes() : weights.clone();
    if (weights.length > 0 && !clusters.isEmpty()) {
      double[] factors = clusters.sums(weights);
      Arrays.setAll(factors, at -> factors[at] / clusters.dot(at, weights, weights));
      clusters.scale(scaled, factors);
      return scaled;
    }
    for (int area = 0; area < sample.areaCount() && weights.length > 0; area++) {
      Vectors.scale(
          sample.sum(area, weights) / sample.dot(area, weights, weights),
          scaled,
          sample.start(area),
          sample.end(area));
    }
    return scaled;
  }

  /** Returns the clusters' mean weights, scaled in that way within each area. */
  public double[] effectiveClusterWeights() {
    if (weights.length == 0 || clusters.isEmpty()) {
      return NewVectors.filled(clusters.count(), 1);
    }
    double[] means = clusters.sums(weights);
    Arrays.setAll(means, cluster -> means[cluster] / clusters.units(cluster).length);
    for (int area = 0; area < sample.areaCount(); area++) {
      int from = clusters.start(area);
      int to = clusters.end(area);
      Vectors.scale(
          Vectors.sum(means, from, to) / Vectors.dot(means, means, from, to), means, from, to);
    }
    return means;
  }

  /** Returns each unit's effective weight times that of any cluster. */
  public double[] effectiveWeightsInArea() {
    double[] scaled = effectiveWeights();
    clusters.scale(scaled, effectiveClusterWeights());
    return scaled;
  }

  /** Returns X*, which is X where all links are right. */
  public Covariates expected() {
    return linkage == null ? sample.covariates() : linkage.expected();
  }

  /**
   * Returns the expected k^d of the unit that a response belongs to: T k of Salvati et al. (2021).
   */
  public double multiplier(int unit, double power) {
    if (logMultipliers.length == 0) {
      return 1;
    }
    double own = Math.exp(power * logMultipliers[unit]);
    if (linkage == null) {
      return own;
    }
    double mean = cellMultipliers[unit];
    return Math.max(linkage.correct(unit) * own, mean + linkage.retained(unit) * (own - mean));
  }

  /** Returns the variance v that wrong links add to each unit. */
  public double[] linkageVariances(double[] coefficients) {
    return linkage == null ? new double[sample.size()] : linkage.variances(coefficients);
  }

  /** Returns R = s2e k^d + v. */
  public double[] unitVariances(double unitVariance, double power, double[] linkageVariances) {
    double[] variances = linkageVariances.clone();
    for (int unit = 0; unit < variances.length; unit++) {
      variances[unit] += unitVariance * multiplier(unit, power);
    }
    return variances;
  }

  /** Returns the response less x*'b. */
  public double[] residuals(double[] coefficients) {
    return NewVectors.difference(sample.response(), expected().predict(coefficients));
  }

  /** Returns Z'a over an area's units. */
  public double[] zTotals(int area, double[] a) {
    return sample.totals(area, a, z);
  }

  /** Adds {@code factor} Z u to an area's units of {@code values}. */
  public void addEffects(int area, double factor, double[] effects, double[] values) {
    for (int k = 0; k < z.length; k++) {
      Vectors.addScaled(factor * effects[k], z[k], values, sample.start(area), sample.end(area));
    }
  }
}
