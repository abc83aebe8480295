package org.linksae.linkage;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.resampling.RandomStream;

/**
 * What exchangeable linkage errors do to a sample's design, unit by unit, in the sample's basis.
 * Equation numbers are those of Salvati et al. (2021). Nothing here depends on the response.
 */
@Internal
public final class ExchangeableDesign {
  private final Sample sample;
  private final ExchangeableLinkage linkage;
  private final int[] cellOfUnit;
  private final int[] cellCounts;
  private final Covariates cellMeans;
  private final CellSpread spread;
  private final double[] mismatch;
  private final double[] cellCorrect;
  private final double[] cellRetained;
  private final Covariates expected;

  public static ExchangeableDesign of(Sample sample, ExchangeableLinkage linkage) {
    int[] cellOfUnit = sample.toUnits(linkage.cellOfRow());
    Cells cells = linkage.cells();
    int[] counts = new int[cells.count()];
    for (int cell : cellOfUnit) {
      LinksaeException.require(
          ++counts[cell] <= cells.summary().sizes()[cell],
          "A cell of the population is smaller than its sample.");
    }
    Covariates means = cells.summary().means().in(sample.basis());
    CellSpread spread = new CellSpread(sample, cells, cellOfUnit, means);
    return new ExchangeableDesign(
        sample, linkage, cellOfUnit, counts, means, spread, linkage.mismatch());
  }

  private ExchangeableDesign(
      Sample sample,
      ExchangeableLinkage linkage,
      int[] cellOfUnit,
      int[] cellCounts,
      Covariates cellMeans,
      CellSpread spread,
      double[] mismatch) {
    this.sample = sample;
    this.linkage = linkage;
    this.cellOfUnit = cellOfUnit;
    this.cellCounts = cellCounts;
    this.cellMeans = cellMeans;
    this.spread = spread;
    this.mismatch = mismatch;
    double[] sizes = linkage.cells().summary().sizes();
    cellCorrect = new double[sizes.length];
    cellRetained = new double[sizes.length];
    for (int cell = 0; cell < sizes.length; cell++) {
      // A cell of one unit cannot be mislinked.
      double wrong = sizes[cell] < 2 ? 0 : mismatch[linkage.rateOfCell()[cell]];
      cellCorrect[cell] = 1 - wrong;
      cellRetained[cell] = wrong == 0 ? 1 : 1 - wrong * sizes[cell] / (sizes[cell] - 1);
    }
    double[][] columns = new double[cellMeans.width()][];
    Arrays.setAll(columns, this::expectedColumn);
    expected = new Covariates(columns, expectedColumn(columns.length));
  }

  private double[] expectedColumn(int k) {
    double[] own = CellMoments.column(sample.covariates(), k);
    double[] means = CellMoments.column(cellMeans, k);
    double[] column = new double[own.length];
    for (int unit = 0; unit < own.length; unit++) {
      int cell = cellOfUnit[unit];
      column[unit] = means[cell] + cellRetained[cell] * (own[unit] - means[cell]);
    }
    return column;
  }

  /** Returns the design under the rates of a fresh audit, or this one if the rates are known. */
  public ExchangeableDesign afterNewAudit(RandomStream random, DrawOrder order) {
    if (!audited()) {
      return this;
    }
    double[] rates = mismatch.clone();
    boolean[] drawn = new boolean[rates.length];
    for (int area : order.areas()) {
      for (int place = sample.start(area); place < sample.end(area); place++) {
        int rate = rateOf(order.units()[place]);
        if (!drawn[rate]) {
          drawn[rate] = true;
          int size = linkage.auditSizes()[rate];
          rates[rate] = (double) random.nextBinomial(size, mismatch[rate]) / size;
        }
      }
    }
    return new ExchangeableDesign(
        sample, linkage, cellOfUnit, cellCounts, cellMeans, spread, rates);
  }

  /** Returns X* of (7): the expected covariates of the unit that each response belongs to. */
  public Covariates expected() {
    return expected;
  }

  public boolean damped() {
    return linkage.damped();
  }

  /** Returns lambda, the probability that the unit's link is right. */
  public double correct(int unit) {
    return cellCorrect[cellOfUnit[unit]];
  }

  /** Returns lambda - gamma, the weight of the unit's own covariates in X*. */
  public double retained(int unit) {
    return cellRetained[cellOfUnit[unit]];
  }

  public double cellSize(int unit) {
    return linkage.cells().summary().sizes()[cellOfUnit[unit]];
  }

  /**
   * Returns (N - n) / (N - 1) for the unit's cell. A cell's linkage errors sum to zero, so this is
   * the share of a unit's linkage variance that stays in the sum over the cell's sample.
   */
  public double finiteCorrection(int unit) {
    double size = cellSize(unit);
    return size < 2 ? 0 : (size - cellCounts[cellOfUnit[unit]]) / (size - 1);
  }

  public int rateCount() {
    return mismatch.length;
  }

  public int rateOf(int unit) {
    return linkage.rateOfCell()[cellOfUnit[unit]];
  }

  public boolean audited() {
    return linkage.auditSizes().length > 0;
  }

  /** Returns the binomial variance of an audited rate. */
  public double rateVariance(int rate) {
    return mismatch[rate] * (1 - mismatch[rate]) / linkage.auditSizes()[rate];
  }

  /** Returns the variance v that wrong links add to each unit at these coefficients. */
  public double[] variances(double[] coefficients) {
    Moments moments = at(coefficients);
    double[] variances = sample.covariates().predict(coefficients);
    for (int unit = 0; unit < variances.length; unit++) {
      variances[unit] = moments.variance(unit, variances[unit]);
    }
    return variances;
  }

  /** Returns the moments of the linkage errors at these coefficients. */
  public Moments at(double[] coefficients) {
    return new Moments(cellMeans.predict(coefficients), spread.at(coefficients));
  }

  /** Moments of f = x'b for the unit that a response belongs to, given the unit's own f. */
  public final class Moments {
    private final double[] cellFit;
    private final double[] cellSpread;

    private Moments(double[] cellFit, double[] cellSpread) {
      this.cellFit = cellFit;
      this.cellSpread = cellSpread;
    }

    /** Returns the unit's own f less the mean f of its cell. */
    public double deviation(int unit, double ownFit) {
      return ownFit - cellFit[cellOfUnit[unit]];
    }

    /** Returns the variance of f in the unit's cell. */
    public double spread(int unit) {
      return cellSpread[cellOfUnit[unit]];
    }

    /** Returns x*'b. */
    public double mean(int unit, double ownFit) {
      return ownFit - (1 - retained(unit)) * deviation(unit, ownFit);
    }

    /** Returns v of (13): (1 - lambda) (lambda deviation^2 + spread). */
    public double variance(int unit, double ownFit) {
      double correct = correct(unit);
      double deviation = deviation(unit, ownFit);
      return (1 - correct) * (correct * deviation * deviation + spread(unit));
    }

    /**
     * Overwrites the units' own f with their residuals y - x*'b, and writes their weights 1 / (s2e
     * + v).
     */
    public void weigh(
        double[] response, double unitVariance, double[] fit, double[] weight, int from, int to) {
      for (int unit = from; unit < to; unit++) {
        double ownFit = fit[unit];
        double mean = mean(unit, ownFit);
        double variance = variance(unit, ownFit);
        fit[unit] = response[unit] - mean;
        weight[unit] = 1 / (unitVariance + variance);
      }
    }

    /** Returns the derivative of {@link #mean} by lambda. */
    public double meanSlope(int unit, double ownFit) {
      double size = cellSize(unit);
      return size < 2 ? 0 : deviation(unit, ownFit) * size / (size - 1);
    }

    /** Returns the derivative of {@link #variance} by lambda. */
    public double varianceSlope(int unit, double ownFit) {
      double deviation = deviation(unit, ownFit);
      double slope = (1 - 2 * correct(unit)) * deviation * deviation - spread(unit);
      return cellSize(unit) < 2 ? 0 : slope;
    }
  }
}
