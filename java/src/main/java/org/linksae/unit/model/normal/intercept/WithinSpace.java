package org.linksae.unit.model.normal.intercept;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;

/**
 * The directions in which the covariates vary within areas: the eigenvectors of their within-area
 * products that are not null.
 *
 * @param degreesOfFreedom what is left within areas to estimate the unit variance
 */
record WithinSpace(double[] values, double[][] vectors, double degreesOfFreedom) {
  private static final double NULL_SHARE = 1e-12;

  static WithinSpace of(AreaStatistics statistics) {
    double size = Vectors.sum(statistics.counts());
    Matrices.Spectrum spectrum =
        Matrices.spectrum(Matrices.leading(statistics.within(), statistics.width()));
    int[] kept =
        IntStream.range(0, statistics.width())
            .filter(k -> spectrum.values()[k] > NULL_SHARE * size)
            .toArray();
    return new WithinSpace(
        Arrays.stream(kept).mapToDouble(k -> spectrum.values()[k]).toArray(),
        Arrays.stream(kept).mapToObj(k -> spectrum.vectors()[k]).toArray(double[][]::new),
        size - statistics.sampledAreas() - kept.length);
  }

  /** Throws unless the data can tell the area variance from the unit variance. */
  static void requireIdentified(AreaStatistics statistics) {
    if (statistics.clearRank().isPresent()) {
      requireDegrees(statistics, statistics.clearRank().getAsInt());
    } else {
      WithinSpace space = of(statistics);
      requireDegrees(statistics, space.values.length);
      space.requireResidual(statistics);
    }
  }

  private static void requireDegrees(AreaStatistics statistics, int rank) {
    LinksaeException.require(
        Vectors.sum(statistics.counts()) > statistics.sampledAreas() + rank,
        "The areas hold too few sampled units each to tell the area variance from the unit "
            + "variance. Use larger areas, fewer covariates or an area-level model.");
    LinksaeException.require(
        statistics.sampledAreas() > statistics.width() - rank,
        "The covariates that are constant within areas fit every area exactly, so the area "
            + "variance cannot be estimated. Remove the area, or area-level covariates, from the "
            + "formula.");
  }

  private void requireResidual(AreaStatistics statistics) {
    int width = statistics.width();
    double[] cross = new double[width];
    Arrays.setAll(cross, k -> statistics.within().get(k, width));
    double unexplained = statistics.within().get(width, width);
    for (int k = 0; k < values.length; k++) {
      unexplained -= Math.pow(Vectors.dot(vectors[k], cross), 2) / values[k];
    }
    double[] between = statistics.means()[width];
    double residualScale = statistics.within().get(width, width) + Vectors.dot(between, between);
    double responseScale =
        Vectors.dot(statistics.pilot(), statistics.pilot()) * Vectors.sum(statistics.counts());
    LinksaeException.require(
        unexplained > 1e-14 * residualScale + 1e-27 * responseScale,
        "The covariates and areas fit the response exactly, so there is no unit variance to "
            + "estimate. Check that the response varies within areas and is not among the "
            + "covariates.");
  }
}
