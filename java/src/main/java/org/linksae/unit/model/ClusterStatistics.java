package org.linksae.unit.model;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.LinksaeException;
import org.linksae.data.Clusters;
import org.linksae.data.Sample;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * What a clustered sample with equal variances says of its model, for the covariates and then a
 * residual.
 *
 * @param means by cluster and column
 * @param within the products of the columns' deviations from those means
 */
public record ClusterStatistics(UnitDesign design, double[][] means, DMatrixRMaj within) {
  private static final double NULL_SHARE = 1e-12;

  /** Takes coefficients near the fit's, so that the residual costs no accuracy. */
  public static ClusterStatistics of(UnitDesign design, double[] pilot) {
    Clusters clusters = design.clusters();
    double[][] centred = new double[pilot.length + 1][];
    double[][] means = new double[clusters.count()][centred.length];
    for (int k = 0; k < centred.length; k++) {
      centred[k] =
          k < pilot.length ? design.expected().columns()[k].clone() : design.residuals(pilot);
      double[] sums = clusters.sums(centred[k]);
      for (int cluster = 0; cluster < sums.length; cluster++) {
        sums[cluster] /= clusters.units(cluster).length;
        means[cluster][k] = sums[cluster];
      }
      clusters.addTo(centred[k], -1, sums);
    }
    DMatrixRMaj within = new DMatrixRMaj(centred.length, centred.length);
    CrossProducts.add(centred, 0, design.sample().size(), within);
    return new ClusterStatistics(design, means, within);
  }

  /**
   * Returns the unit variance from the regression within clusters.
   *
   * @throws LinksaeException unless the cluster variance can be told from the other two
   */
  public double identifiedUnitVariance() {
    Sample sample = design.sample();
    int width = within.numRows - 1;
    double[] cross = Arrays.copyOfRange(within.data, width * (width + 1), width * (width + 2));
    double unexplained = within.get(width, width);
    int rank = 0;
    Matrices.Spectrum spectrum = Matrices.spectrum(Matrices.leading(within, width));
    for (int k = 0; k < width; k++) {
      if (spectrum.values()[k] > NULL_SHARE * sample.size()) {
        unexplained -=
            Math.pow(Vectors.dot(spectrum.vectors()[k], cross), 2) / spectrum.values()[k];
        rank++;
      }
    }
    int degrees = sample.size() - means.length - rank;
    LinksaeException.require(
        degrees > 0,
        "The clusters hold too few sampled units each to tell the cluster variance from the unit "
            + "variance. Leave `cluster` out, or name larger clusters.");
    LinksaeException.require(
        means.length > sample.sampledAreas(),
        "Each area has a single sampled cluster, so the cluster variance cannot be told from the "
            + "area variance. Use larger areas, or leave `cluster` out.");
    LinksaeException.require(
        means.length - sample.sampledAreas() > rankWithinAreas() - rank,
        "The covariates that are constant within clusters fit every cluster exactly, so the "
            + "cluster variance cannot be estimated. Remove the cluster, or such covariates, from "
            + "the formula.");
    double between = Arrays.stream(means).mapToDouble(mean -> mean[width] * mean[width]).sum();
    LinksaeException.require(
        unexplained > 1e-14 * (within.get(width, width) + between),
        "The covariates and clusters fit the response exactly, so there is no unit variance to "
            + "estimate. Check that the response varies within clusters.");
    return unexplained / degrees;
  }

  private long rankWithinAreas() {
    Clusters clusters = design.clusters();
    DMatrixRMaj products = within.copy();
    for (int area = 0; area < design.sample().areaCount(); area++) {
      for (int cluster = clusters.start(area) + 1; cluster < clusters.end(area); cluster++) {
        Matrices.addOuter(1, NewVectors.difference(means[cluster], means[cluster - 1]), products);
      }
    }
    return Arrays.stream(Matrices.spectrum(Matrices.leading(products, within.numRows - 1)).values())
        .filter(value -> value > NULL_SHARE * design.sample().size())
        .count();
  }
}
