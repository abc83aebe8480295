package org.linksae.unit.model.mismatch;

import java.util.Arrays;
import org.linksae.data.Sample;
import org.linksae.linkage.InAreaDesign;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.UnitDesign;

/**
 * The units that own the responses of wrong links. With c the kept slopes, one in the record's area
 * has x'b about xbar'b + (x - xbar)'c, with the area's variance of x'b less that of x'c. A foreign
 * one has a normal response, with the like moments over all areas. Those are the model's: with the
 * responses' own, a long tail would pass for foreign.
 */
public final class OtherOwners {
  /** Owners keep this share of their variance, however much they resemble the linked unit. */
  private static final double LEAST_SPREAD = 0.1;

  /** The sample, with its records' shares of the weight and its mean covariates. */
  private record Whole(Sample sample, InAreaDesign links, double[] shares, double[] centre) {}

  private final Whole whole;
  private final WrongLinks held;

  /** By area: the variance of x'b, what resemblance leaves of it, and xbar'c. */
  private final double[] spreads;

  private final double[] narrowed;
  private final double[] keptCentres;

  /** By unit x'c, or empty if that is zero; and its mean. */
  private final double[] kept;

  private final double keptMean;
  private final double mean;
  private final double foreignVariance;
  private final double foreignPeak;

  private OtherOwners(Whole whole, WrongLinks held) {
    this.whole = whole;
    this.held = held;
    spreads = whole.links.spreads(held.pilot());
    boolean resembles = Vectors.maxAbs(held.kept()) > 0;
    kept = resembles ? combined(whole.sample.covariates().columns()) : new double[0];
    keptCentres = combined(whole.links.means().columns());
    keptMean = Vectors.dot(whole.centre, held.kept());
    narrowed = spreads.clone();
    double keptVariance = 0;
    if (resembles) {
      double[] lost = whole.links.spreadsOfColumns(held.kept());
      Arrays.setAll(narrowed, area -> left(spreads[area], lost[area]));
      keptVariance = variance(kept, whole.shares, keptMean);
    }
    double[] fit =
        held.foreign().noise() > 0 ? whole.sample.covariates().predict(held.pilot()) : whole.shares;
    mean = Vectors.dot(whole.shares, fit);
    foreignVariance =
        held.foreign().noise() + left(variance(fit, whole.shares, mean), keptVariance);
    foreignPeak = -Math.log(foreignVariance) / 2;
  }

  static OtherOwners of(UnitDesign design, InAreaDesign links) {
    Sample sample = design.sample();
    double[] shares = design.weightsOrOnes().clone();
    Vectors.scale(1 / Vectors.sum(shares), shares);
    double[] centre = CrossProducts.with(sample.covariates().columns(), shares);
    return new OtherOwners(
        new Whole(sample, links, shares, centre), WrongLinks.unpack(new double[0], centre.length));
  }

  OtherOwners at(WrongLinks links) {
    return new OtherOwners(whole, links);
  }

  private double[] combined(double[][] columns) {
    return Matrices.combine(new double[][] {held.kept()}, columns)[0];
  }

  private static double variance(double[] values, double[] shares, double mean) {
    double[] gaps = Arrays.stream(values).map(value -> value - mean).toArray();
    return Vectors.dot(NewVectors.product(gaps, gaps), shares);
  }

  private static double left(double variance, double lost) {
    return Math.max(LEAST_SPREAD * variance, variance - lost);
  }

  public WrongLinks held() {
    return held;
  }

  /** Returns the mean covariates of the whole sample. */
  double[] centre() {
    return whole.centre;
  }

  /** Returns how far x'b of an owner in the unit's area is expected above that area's mean. */
  double shift(int area, int unit) {
    if (!whole.links.isLinked(unit)) {
      return held.unlinkedShift();
    }
    return kept.length == 0 ? 0 : kept[unit] - keptCentres[area];
  }

  /** Returns the variance of that x'b. */
  double spread(int area, int unit) {
    return whole.links.isLinked(unit) ? narrowed[area] : spreads[area];
  }

  /** Returns the mean of a foreign response in a unit's place. */
  double foreignMean(int unit) {
    return mean + (kept.length == 0 ? 0 : kept[unit] - keptMean);
  }

  /** Returns that mean over all of an area's units. */
  public double foreignAreaMean(int area) {
    return mean + keptCentres[area] - keptMean;
  }

  double foreignVariance() {
    return foreignVariance;
  }

  /** Returns the log density of a unit's response if it is foreign, less log phi(0). */
  double foreignLog(int unit) {
    double gap = whole.sample.response()[unit] - foreignMean(unit);
    return foreignPeak - gap * gap / (2 * foreignVariance);
  }
}
