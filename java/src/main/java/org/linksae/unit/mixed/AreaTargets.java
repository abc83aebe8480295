package org.linksae.unit.mixed;

import java.util.Arrays;
import org.linksae.LinksaeException;
import org.linksae.data.PopulationMultipliers;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;

/** What the mean of each area needs of the population, besides the means of the covariates. */
public final class AreaTargets {
  private final UnitData data;
  private final double[][] zMeans;
  private final PopulationMultipliers multipliers;

  /** Takes the areas' means of each slope's column. */
  public AreaTargets(
      UnitData data, MixedDesign design, double[][] slopeMeans, PopulationMultipliers multipliers) {
    LinksaeException.require(
        slopeMeans.length == design.z().length - 1
            && Arrays.stream(slopeMeans).allMatch(means -> means.length == data.areaCount()),
        "Give each area's mean of each random slope's column.");
    this.data = data;
    this.multipliers = multipliers;
    zMeans = new double[design.z().length][data.areaCount()];
    Arrays.fill(zMeans[0], 1);
    for (int k = 1; k < zMeans.length; k++) {
      zMeans[k] = slopeMeans[k - 1].clone();
    }
    design.zBasis().convert(zMeans);
  }

  /** Links that are exchanged within an area leave only area-level columns as they were. */
  public void requireAreaLevel(MixedDesign design) {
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

  public double[] zMean(int area) {
    return Arrays.stream(zMeans).mapToDouble(means -> means[area]).toArray();
  }

  /** Returns the total of z over the area's unsampled units, over N. */
  double[] unsampledZ(MixedDesign design, int area) {
    double[] part = design.zTotals(area, design.z()[0]);
    boolean enumerated = data.unsampledShare(area) == 0;
    Arrays.setAll(part, k -> enumerated ? 0 : zMeans[k][area] - part[k] / data.size(area));
    return part;
  }

  /** Returns, for each area, the variance of its unsampled units' errors summed and over N. */
  double[] ownErrors(MixedDesign design, Variances variances) {
    Sample sample = data.sample();
    double[] totals = new double[data.areaCount()];
    if (design.logMultipliers().length == 0) {
      Arrays.setAll(totals, data::size);
    } else {
      LinksaeException.require(
          multipliers.values().length > 0, "The MSE needs the population's variance multipliers.");
      for (int row = 0; row < multipliers.values().length; row++) {
        double log = Math.log(multipliers.values()[row]) - design.logCentre();
        totals[multipliers.area()[row]] +=
            multipliers.counts()[row] * Math.exp(variances.power() * log);
      }
    }
    for (int area = 0; area < totals.length; area++) {
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        totals[area] -= design.multiplier(unit, variances.power());
      }
      double total = data.unsampledShare(area) == 0 ? 0 : Math.max(0, totals[area]);
      totals[area] = variances.unit() * total / (data.size(area) * data.size(area));
    }
    return totals;
  }
}
