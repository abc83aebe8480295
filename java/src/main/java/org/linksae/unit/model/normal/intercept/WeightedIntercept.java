package org.linksae.unit.model.normal.intercept;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Sample;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.DesignMatrix;
import org.linksae.numeric.Matrices;
import org.linksae.resampling.ChunkSums;
import org.linksae.resampling.Execution;

/**
 * Generalised least squares under a random intercept, given each unit's precision w and the area
 * variance.
 */
public final class WeightedIntercept {
  private static final int CHUNK_UNITS = 4096;

  /** By sampled area: c = s2u / (1 + s2u sum w), and the weighted totals of the columns. */
  public final double[] gains;

  public final double[][] totals;

  /** X' V^-1 X, where X is the covariates with the residuals as a last column. */
  public final DMatrixRMaj normal;

  public WeightedIntercept(
      Sample sample,
      double[] residuals,
      double[] weights,
      double areaVariance,
      Execution execution) {
    DesignMatrix design = sample.covariates().matrix().with(residuals);
    int order = design.width();
    gains = new double[sample.areaCount()];
    totals = new double[gains.length][];
    ChunkSums.Part<DMatrixRMaj> part =
        (first, end) -> {
          DMatrixRMaj sum = new DMatrixRMaj(order, order);
          double[] factors = new double[end - first];
          double[][] stored = new double[end - first][order];
          for (int area = first; area < end; area++) {
            gains[area] = areaVariance / (1 + areaVariance * sample.sum(area, weights));
            factors[area - first] = -gains[area];
            design
                .stored()
                .addTotals(weights, sample.start(area), sample.end(area), stored[area - first]);
            totals[area] = design.fromStored(stored[area - first]);
          }
          Matrices.addOuters(factors, stored, stored, sum);
          design.stored().addProducts(weights, sample.start(first), sample.start(end), sum);
          return sum;
        };
    normal =
        design.fromStored(
            ChunkSums.of(sample, CHUNK_UNITS, execution, part, CommonOps_DDRM::addEquals));
  }

  /**
   * Returns the coefficients of the residuals followed by -1, or nothing if they are not
   * identified.
   */
  public double[] solve() {
    int width = normal.numRows - 1;
    Cholesky cholesky = new Cholesky(width);
    if (!cholesky.factor(normal)) {
      return new double[0];
    }
    double[] change = Arrays.copyOfRange(normal.data, width * (width + 1), normal.data.length);
    cholesky.solve(change);
    change[width] = -1;
    return change;
  }
}
