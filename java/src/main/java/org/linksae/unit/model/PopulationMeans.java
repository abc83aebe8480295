package org.linksae.unit.model;

import java.util.Arrays;
import java.util.function.Supplier;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.PopulationMultipliers;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.Lazy;

/** What the mean of each area needs of the population, in the bases of a design. */
public final class PopulationMeans {
  private final UnitData data;
  private final UnitDesign design;
  private final double[][] zMeans;
  private final PopulationMultipliers multipliers;
  private final ClusterShares clusterShares;

  /** That of the design, which every replicate without an audit shares. */
  private final Supplier<Covariates> unsampledPart;

  /** For a design with neither slopes nor multipliers. */
  public PopulationMeans(UnitData data, UnitDesign design) {
    this(
        data,
        design,
        new double[0][],
        PopulationMultipliers.of(new double[0], new int[0], new double[0]));
  }

  /** Takes the areas' means of each slope's column. */
  public PopulationMeans(
      UnitData data, UnitDesign design, double[][] slopeMeans, PopulationMultipliers multipliers) {
    LinksaeException.require(
        slopeMeans.length == design.z().length - 1
            && Arrays.stream(slopeMeans).allMatch(means -> means.length == data.areaCount()),
        "Give each area's mean of each random slope's column.");
    this.data = data;
    this.design = design;
    this.multipliers = multipliers;
    clusterShares = new ClusterShares(design, data::size, data.areaCount());
    unsampledPart = new Lazy<>(() -> data.unsampledPart(design.expected()));
    zMeans = new double[design.z().length][data.areaCount()];
    Arrays.fill(zMeans[0], 1);
    for (int k = 1; k < zMeans.length; k++) {
      zMeans[k] = slopeMeans[k - 1].clone();
    }
    design.zBasis().convert(zMeans);
    if (design.linkage() != null) {
      requireAreaLevel();
    }
  }

  /** Links that are exchanged within an area leave only area-level columns as they were. */
  private void requireAreaLevel() {
    Sample sample = data.sample();
    for (int k = 1; k < zMeans.length; k++) {
      for (int area = 0; area < data.areaCount(); area++) {
        for (int unit = sample.start(area); unit < sample.end(area); unit++) {
          LinksaeException.require(
              Math.abs(design.z()[k][unit] - zMeans[k][area]) < 1e-6,
              "Under link_exchangeable(), `slopes` must be constant within each area. Use "
                  + "link_mixture() for slopes on the units' own covariates.");
        }
      }
    }
  }

  public ClusterShares clusterShares() {
    return clusterShares;
  }

  public UnitData data() {
    return data;
  }

  /** Returns, for each area, the covariate totals of the units that a fit predicts, over N. */
  public Covariates predicted(FittedModel fit) {
    if (!fit.keepsResponses()) {
      return data.means();
    }
    Covariates expected = fit.design().expected();
    return expected.equals(design.expected()) ? unsampledPart.get() : data.unsampledPart(expected);
  }

  public double predictedShare(FittedModel fit, int area) {
    return fit.keepsResponses() ? data.unsampledShare(area) : 1;
  }

  /** Returns the total of z over those units, over N. */
  public double[] predictedZ(FittedModel fit, int area) {
    return fit.keepsResponses() ? unsampledZ(area) : zMean(area);
  }

  private double[] zMean(int area) {
    double[] mean = new double[zMeans.length];
    Arrays.setAll(mean, k -> zMeans[k][area]);
    return mean;
  }

  /** Returns the total of z over the area's unsampled units, over N. */
  public double[] unsampledZ(int area) {
    double[] part = new double[zMeans.length];
    part[0] = data.unsampledShare(area);
    for (int k = 1; k < part.length && part[0] > 0; k++) {
      double total = data.sample().sum(area, design.z()[k]);
      part[k] = zMeans[k][area] - total / data.size(area);
    }
    return part;
  }

  /** Returns, for each area, the sum of k^d over its unsampled units. */
  public double[] unsampledMultipliers(double power) {
    Sample sample = data.sample();
    double[] totals = new double[data.areaCount()];
    if (design.logMultipliers().length == 0) {
      Arrays.setAll(totals, data::size);
    } else {
      LinksaeException.require(
          multipliers.values().length > 0, "The MSE needs the population's variance multipliers.");
      for (int row = 0; row < multipliers.values().length; row++) {
        double log = Math.log(multipliers.values()[row]) - design.logCentre();
        totals[multipliers.area()[row]] += multipliers.counts()[row] * Math.exp(power * log);
      }
    }
    for (int area = 0; area < totals.length; area++) {
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        totals[area] -= design.multiplier(unit, power);
      }
      totals[area] = data.unsampledShare(area) == 0 ? 0 : Math.max(0, totals[area]);
    }
    return totals;
  }
}
