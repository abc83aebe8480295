package org.linksae.unit.model.normal.intercept;

import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.numeric.WithinProducts;
import org.linksae.resampling.ChunkSums;
import org.linksae.resampling.Execution;

/**
 * The sufficient statistics of the nested error model: the area means and within-area products of
 * the covariates and, as a last column, of the residuals from a pilot fit. Working from residuals
 * keeps a large mean or a close fit from costing accuracy.
 *
 * @param counts the sample size of each area, zeros included
 * @param clearRank the covariates' rank within areas, if it is known that they leave a residual
 *     there
 */
record AreaStatistics(
    double[] pilot, double[] counts, double[][] means, DMatrixRMaj within, OptionalInt clearRank) {
  private static final int CHUNK_UNITS = 16_384;

  /** The share of the fitted values' squares that counts with the residuals' as noise. */
  private static final double ROUNDING = 1e-13;

  /** Reduces the sample's response and these covariates of its units. */
  static AreaStatistics of(Sample sample, Covariates covariates, Execution execution) {
    double[] counts = IntStream.range(0, sample.areaCount()).mapToDouble(sample::count).toArray();
    if (!covariates.matrix().stored().isDense()) {
      Optional<AreaStatistics> sparse = ofSparse(sample, covariates, counts, execution);
      if (sparse.isPresent()) {
        return sparse.get();
      }
    }
    int width = covariates.width();
    double[] residual = NewVectors.difference(sample.response(), covariates.offset());
    double[] pilot = new double[width];
    for (int k = 0; k < width; k++) {
      double[] column = covariates.columns()[k];
      pilot[k] = Vectors.dot(column, residual) / sample.size();
      Vectors.addScaled(-pilot[k], column, residual);
    }
    double[][] columns = Arrays.copyOf(covariates.columns(), width + 1);
    columns[width] = residual;
    double[][] means = new double[width + 1][sample.areaCount()];
    DMatrixRMaj within =
        ChunkSums.of(
            sample,
            CHUNK_UNITS,
            execution,
            (first, end) -> reduce(sample, columns, first, end, means, execution),
            CommonOps_DDRM::addEquals);
    return new AreaStatistics(pilot, counts, means, within, OptionalInt.empty());
  }

  /** Returns nothing where it takes the accuracy of dense columns to judge identification. */
  private static Optional<AreaStatistics> ofSparse(
      Sample sample, Covariates covariates, double[] counts, Execution execution) {
    double[] pilot = sample.leastSquares();
    double[] residual = NewVectors.difference(sample.response(), covariates.predict(pilot));
    WithinProducts products = new WithinProducts(covariates.matrix().with(residual));
    double[][] means = new double[pilot.length + 1][counts.length];
    for (int area = 0; area < counts.length; area++) {
      execution.checkpoint();
      if (counts[area] > 0) {
        double[] ofArea = products.add(sample.start(area), sample.end(area));
        for (int k = 0; k < means.length; k++) {
          means[k][area] = ofArea[k];
        }
      }
    }
    DMatrixRMaj within = products.products();
    double squares =
        Vectors.dot(residual, residual) + ROUNDING * sample.size() * Vectors.dot(pilot, pilot);
    OptionalInt rank = WithinProducts.clearRank(within, sample.size(), squares);
    return rank.isPresent()
        ? Optional.of(new AreaStatistics(pilot, counts, means, within, rank))
        : Optional.empty();
  }

  private static DMatrixRMaj reduce(
      Sample sample,
      double[][] columns,
      int firstArea,
      int endArea,
      double[][] means,
      Execution execution) {
    DMatrixRMaj within = new DMatrixRMaj(columns.length, columns.length);
    double[][] tile = new double[columns.length][Math.min(CrossProducts.TILE, sample.size())];
    int filled = 0;
    for (int area = firstArea; area < endArea; area++) {
      int end = sample.end(area);
      for (int k = 0; k < columns.length && sample.count(area) > 0; k++) {
        means[k][area] = Vectors.sum(columns[k], sample.start(area), end) / sample.count(area);
      }
      for (int from = sample.start(area); from < end; ) {
        int length = Math.min(end - from, tile[0].length - filled);
        for (int k = 0; k < columns.length; k++) {
          centre(columns[k], from, means[k][area], tile[k], filled, length);
        }
        from += length;
        filled += length;
        if (filled == tile[0].length) {
          execution.checkpoint();
          CrossProducts.add(tile, 0, filled, within);
          filled = 0;
        }
      }
    }
    CrossProducts.add(tile, 0, filled, within);
    return within;
  }

  private static void centre(
      double[] column, int from, double mean, double[] tile, int at, int length) {
    for (int i = 0; i < length; i++) {
      tile[at + i] = column[from + i] - mean;
    }
  }

  /** Returns the number of covariates. */
  int width() {
    return pilot.length;
  }

  int sampledAreas() {
    return (int) Arrays.stream(counts).filter(count -> count > 0).count();
  }

  /** Returns a copy that shares the covariates' means, and whose response may be overwritten. */
  AreaStatistics forAnotherResponse() {
    double[][] columns = means.clone();
    columns[width()] = new double[counts.length];
    return new AreaStatistics(
        new double[width()], counts, columns, within.copy(), OptionalInt.empty());
  }
}
