package org.linksae.unit.mixed;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.Basis;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

/**
 * The design of y = x'b + z'u + e with Var(e) = s2e k^d, by unit. Nothing here depends on the
 * response.
 *
 * @param z the intercept and the slopes' columns, in {@code zBasis}
 * @param logMultipliers log k less {@code logCentre}, its mean; empty if k = 1
 * @param weights survey weights, or empty
 */
public record MixedDesign(
    Sample sample,
    @Nullable ExchangeableDesign linkage,
    double[][] z,
    Basis zBasis,
    double[] logMultipliers,
    double logCentre,
    double[] cellMultipliers,
    boolean estimatesPower,
    double[] weights) {

  public static MixedDesign of(
      Sample sample, @Nullable ExchangeableDesign linkage, UnitTerms terms) {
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
        linkage == null
            || logs.length == 0
            || (terms.cellMultipliers().length > 0 && !terms.estimatesPower()),
        "Under exchangeable linkage errors, variance multipliers need their cell means and a "
            + "known power.");
    LinksaeException.require(
        terms.weights().length == 0 || z.length == 1,
        "There is no method for survey weights with random slopes.");
    double centre = logs.length == 0 ? 0 : Vectors.mean(logs);
    Arrays.setAll(logs, unit -> logs[unit] - centre);
    double[] cellMeans = byUnit(sample, terms.cellMultipliers());
    Vectors.scale(Math.exp(-centre), cellMeans);
    return new MixedDesign(
        sample,
        linkage,
        z,
        slopeBasis(z),
        logs,
        centre,
        cellMeans,
        terms.estimatesPower(),
        byUnit(sample, terms.weights()));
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

  /** Returns the design under the rates of a fresh audit, if the rates were audited. */
  public MixedDesign afterNewAudit(RandomStream random, DrawOrder order) {
    return linkage == null
        ? this
        : new MixedDesign(
            sample,
            linkage.afterNewAudit(random, order),
            z,
            zBasis,
            logMultipliers,
            logCentre,
            cellMultipliers,
            estimatesPower,
            weights);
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
    if (linkage == null) {
      return new double[sample.size()];
    }
    ExchangeableDesign.Moments moments = linkage.at(coefficients);
    double[] variances = sample.covariates().predict(coefficients);
    Arrays.setAll(variances, unit -> moments.variance(unit, variances[unit]));
    return variances;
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
  public double[] residuals(double[] response, double[] coefficients) {
    double[] residuals = response.clone();
    Vectors.addScaled(-1, expected().predict(coefficients), residuals);
    return residuals;
  }

  /** Returns Z'a over an area's units. */
  public double[] zTotals(int area, double[] a) {
    double[] totals = new double[z.length];
    Arrays.setAll(totals, k -> Vectors.dot(z[k], a, sample.start(area), sample.end(area)));
    return totals;
  }

  /** Adds {@code factor} Z u to an area's units of {@code values}. */
  public void addEffects(int area, double factor, double[] effects, double[] values) {
    for (int k = 0; k < z.length; k++) {
      Vectors.addScaled(factor * effects[k], z[k], values, sample.start(area), sample.end(area));
    }
  }
}
