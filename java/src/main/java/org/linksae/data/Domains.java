package org.linksae.data;

import java.util.Arrays;
import java.util.function.IntFunction;
import org.ejml.data.DMatrixRMaj;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;

/**
 * What gets an estimate: the areas, then any groups of them. A group's mean is its areas' means
 * weighted by size.
 */
@Internal
public final class Domains {
  private final int areaCount;
  private final int[] groupOfArea;

  /** The sizes of the areas, then of the groups. */
  private final double[] sizes;

  /** Takes each area's group, or an empty array for no groups. */
  public Domains(double[] areaSizes, int[] groupOfArea) {
    areaCount = areaSizes.length;
    this.groupOfArea = groupOfArea;
    LinksaeException.require(
        (groupOfArea.length == 0 || groupOfArea.length == areaCount)
            && Arrays.stream(groupOfArea).allMatch(group -> group >= 0),
        "Give one group index for each area.");
    sizes = Arrays.copyOf(areaSizes, areaCount + Arrays.stream(groupOfArea).max().orElse(-1) + 1);
    for (int area = 0; area < groupOfArea.length; area++) {
      sizes[place(area)] += areaSizes[area];
    }
  }

  public int count() {
    return sizes.length;
  }

  public double[] sizes() {
    return sizes;
  }

  private int place(int area) {
    return areaCount + groupOfArea[area];
  }

  private double share(int area) {
    return sizes[area] / sizes[place(area)];
  }

  /** Returns the areas' means or errors, followed by the groups'. */
  public double[] extend(double[] byArea) {
    double[] values = Arrays.copyOf(byArea, count());
    for (int area = 0; area < groupOfArea.length; area++) {
      values[place(area)] += share(area) * byArea[area];
    }
    return values;
  }

  /** Returns the variances of errors that are independent between areas, with the groups'. */
  public double[] extendIndependent(double[] variances) {
    double[] values = Arrays.copyOf(variances, count());
    for (int area = 0; area < groupOfArea.length; area++) {
      values[place(area)] += share(area) * share(area) * variances[area];
    }
    return values;
  }

  /**
   * Returns the areas' MSEs followed by the groups'. An area's error is one of its own plus its
   * loading times the error of the shared parameters, which have this covariance.
   */
  public double[] extendMse(double[] mse, IntFunction<double[]> loadings, DMatrixRMaj covariance) {
    double[] values = extendIndependent(mse);
    double[][] sums = new double[count() - areaCount][covariance.numRows];
    for (int area = 0; area < groupOfArea.length; area++) {
      double[] loading = loadings.apply(area);
      double[] sum = sums[groupOfArea[area]];
      values[place(area)] += 2 * share(area) * Matrices.form(loading, covariance, sum);
      Vectors.addScaled(share(area), loading, sum);
    }
    return values;
  }
}
