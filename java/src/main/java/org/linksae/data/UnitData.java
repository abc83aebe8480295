package org.linksae.data;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.numeric.DesignMatrix;

/** A sample together with its population: the input of every unit-level estimator of means. */
public final class UnitData {
  private final Sample sample;
  private final double[] sizes;
  private final Covariates means;
  private final Domains domains;

  private UnitData(Sample sample, double[] sizes, Covariates means, Domains domains) {
    this.sample = sample;
    this.sizes = sizes;
    this.means = means;
    this.domains = domains;
  }

  public static UnitData of(Sample sample, Population population) {
    double[] sizes = population.sizes();
    requireCovered(sample, sizes);
    return new UnitData(
        sample, sizes, population.means().in(sample.basis()), new Domains(sizes, new int[0]));
  }

  private static void requireCovered(Sample sample, double[] sizes) {
    LinksaeException.refuse(
        sizes.length,
        area -> sizes[area] < sample.count(area),
        "The population is smaller than the sample in {areas}. It must cover all units, the "
            + "sampled ones included.");
  }

  /** Returns the same population with another sample in the same basis. */
  @Internal
  public UnitData withSample(Sample other) {
    requireCovered(other, sizes);
    return new UnitData(other, sizes, means, domains);
  }

  public Sample sample() {
    return sample;
  }

  /** Returns the number of areas in the population, each of which gets an estimate. */
  public int areaCount() {
    return sizes.length;
  }

  /** Returns the number of units in an area of the population. */
  public double size(int area) {
    return sizes[area];
  }

  /** Returns the areas' covariate means, in the sample's basis. */
  @Internal
  public Covariates means() {
    return means;
  }

  /** Returns the share of the area's units that is not in the sample, 1 - n/N. */
  @Internal
  public double unsampledShare(int area) {
    return (sizes[area] - sample.count(area)) / sizes[area];
  }

  /**
   * Returns, for each area, the covariate totals of its unsampled units over N: the population's
   * totals less the area's rows of {@code sampled}. A fully enumerated area gets zeros.
   */
  @Internal
  public Covariates unsampledPart(Covariates sampled) {
    DesignMatrix units = sampled.matrix().with(sampled.offset());
    double[][] columns = new double[units.width()][areaCount()];
    int width = means.width();
    double[][] whole = means.matrix().with(means.offset()).columns();
    for (int area = 0; area < areaCount(); area++) {
      if (unsampledShare(area) > 0) {
        double[] totals = units.sums(sample.start(area), sample.end(area));
        for (int k = 0; k <= width; k++) {
          columns[k][area] = whole[k][area] - totals[k] / sizes[area];
        }
      }
    }
    return new Covariates(Arrays.copyOf(columns, width), columns[width]);
  }

  /** Returns the same data with estimates wanted for these groups of areas too. */
  @Internal
  public UnitData withGroups(int[] groupOfArea) {
    return new UnitData(sample, sizes, means, new Domains(sizes, groupOfArea));
  }

  @Internal
  public Domains domains() {
    return domains;
  }
}
