package org.linksae.register.rates;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.numeric.Vectors;
import org.linksae.register.support.Results;

/**
 * Counts and exposures by area and cohort, flat, with an area's cohorts together. The cohorts form
 * series of equal length, such as the ages of each sex. In an exception, {@code {columns}} counts
 * the cohorts.
 */
public final class CohortTable {
  final double[] counts;
  final double[] exposures;
  final int areas;
  final int cohorts;
  final int seriesLength;

  /** Each cohort's exposure in all areas, and its rate. */
  final double[] totalExposures;

  final double[] pooledRates;

  /** The sum over areas of the squared share of each cohort's exposure. */
  final double[] concentrations;

  /** Each area's share of all expected events, and the sum of their squares. */
  final double[] areaShares;

  final double areaConcentration;

  private CohortTable(double[] counts, double[] exposures, int cohorts, int seriesLength) {
    this.counts = counts;
    this.exposures = exposures;
    this.cohorts = cohorts;
    this.seriesLength = seriesLength;
    areas = counts.length / cohorts;
    totalExposures = new double[cohorts];
    pooledRates = new double[cohorts];
    for (int row = 0; row < counts.length; row += cohorts) {
      for (int cohort = 0; cohort < cohorts; cohort++) {
        totalExposures[cohort] += exposures[row + cohort];
        pooledRates[cohort] += counts[row + cohort];
      }
    }
    LinksaeException.refuse(
        cohorts,
        cohort -> totalExposures[cohort] == 0,
        "No area has any exposure in {columns}, so there is no rate. Merge or remove it.");
    double events = Vectors.sum(pooledRates);
    LinksaeException.require(events > 0, "All counts are zero, so there are no rates to compare.");
    for (int cohort = 0; cohort < cohorts; cohort++) {
      pooledRates[cohort] /= totalExposures[cohort];
    }
    concentrations = new double[cohorts];
    areaShares = new double[areas];
    for (int area = 0; area < areas; area++) {
      for (int cohort = 0; cohort < cohorts; cohort++) {
        concentrations[cohort] += share(area, cohort) * share(area, cohort);
        areaShares[area] += expected(area, cohort) / events;
      }
    }
    areaConcentration = Vectors.dot(areaShares, areaShares);
  }

  public static CohortTable of(double[] counts, double[] exposures, int series, int seriesLength) {
    LinksaeException.require(
        series > 0
            && seriesLength > 0
            && counts.length == exposures.length
            && counts.length % (series * seriesLength) == 0,
        "Give a count and an exposure for each area and cohort.");
    Results.requireCounts(counts, "counts");
    Results.requireCounts(exposures, "exposures");
    return new CohortTable(counts, exposures, series * seriesLength, seriesLength);
  }

  /** Returns the sums of a flat table from each of these cohorts to the end of every series. */
  private double[] fromThenOn(double[] values, int[] at) {
    double[] sums = new double[values.length / seriesLength * at.length];
    for (int row = 0; row < sums.length; row++) {
      int first = row / at.length * seriesLength;
      sums[row] = Vectors.sum(values, first + at[row % at.length], first + seriesLength);
    }
    return sums;
  }

  /** Returns the events behind each life expectancy. */
  @Internal
  public double[] countsFrom(int[] at) {
    return fromThenOn(counts, at);
  }

  @Internal
  public double[] exposuresFrom(int[] at) {
    return fromThenOn(exposures, at);
  }

  /** Returns the count. One without exposure tells nothing of its area's rate, so it is zero. */
  double count(int area, int cohort) {
    return exposure(area, cohort) > 0 ? counts[area * cohorts + cohort] : 0;
  }

  double exposure(int area, int cohort) {
    return exposures[area * cohorts + cohort];
  }

  /** Returns the count that the pooled rate would give. */
  double expected(int area, int cohort) {
    return exposure(area, cohort) * pooledRates[cohort];
  }

  /** Returns the relative Poisson variance of the events in the median area that has any. */
  double typicalNoise() {
    double[] shares = Arrays.stream(areaShares).filter(share -> share > 0).sorted().toArray();
    return 1 / (shares[(shares.length - 1) / 2] * Vectors.dot(pooledRates, totalExposures));
  }

  double share(int area, int cohort) {
    return exposure(area, cohort) / totalExposures[cohort];
  }

  /**
   * Returns the variance of a cell's own factor less the pooled one, over that of the factor. It is
   * near 0 for an area that is most of the pool, and near 2 for the small areas beside it.
   */
  double contrast(int area, int cohort) {
    return Math.max(0, 1 - 2 * share(area, cohort) + concentrations[cohort]);
  }

  /** Returns the same for the factor that an area's cohorts share. */
  double contrast(int area) {
    return Math.max(0, 1 - 2 * areaShares[area] + areaConcentration);
  }
}
