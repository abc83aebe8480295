package org.linksae.unit.model.normal.intercept;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Sample;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.ChunkSums;
import org.linksae.resampling.Execution;

/**
 * The sums of the scoring equations under exchangeable linkage errors. An area's covariance is V =
 * s2u 11' + diag(s2e + v) over all its blocks, so with w = 1 / (s2e + v) and c = s2u / (1 + s2u sum
 * w), V^-1 = diag(w) - c ww'. X below is X* with the residuals as a last column.
 *
 * <p>Each sum has a part within areas and a part between them. The covariates' products within
 * areas cost the most and matter the least, so they are taken only on request.
 */
final class ExchangeableScore {
  private static final int CHUNK_UNITS = 4096;

  /**
   * The sums over areas that scoring needs.
   *
   * @param normal X' V^-1 X
   * @param byArea X' V^-1 11' V^-1 X
   * @param byUnit X' V^-2 X
   * @param traces those of V^-1 11' and V^-1
   * @param information the expected information of (s2u, s2u), (s2u, s2e) and (s2e, s2e)
   */
  record Sums(
      DMatrixRMaj normal,
      DMatrixRMaj byArea,
      DMatrixRMaj byUnit,
      double[] traces,
      double[] information) {}

  private final Sample sample;
  private final ExchangeableDesign design;
  private final Execution execution;
  private final int width;

  private final double[][] columns;
  private final double[] residual;
  private final double[] weight;

  /** By the power of w less one, and area: the sum of that power. */
  private final double[][] masses;

  /** For w and w^2: the weighted means by column and area, and the products about them. */
  private final double[][][] means;

  private final DMatrixRMaj[] within = new DMatrixRMaj[2];

  ExchangeableScore(Sample sample, ExchangeableDesign design, Execution execution) {
    this.sample = sample;
    this.design = design;
    this.execution = execution;
    width = design.expected().width();
    residual = new double[sample.size()];
    weight = new double[sample.size()];
    columns = Arrays.copyOf(design.expected().columns(), width + 1);
    columns[width] = residual;
    masses = new double[3][sample.areaCount()];
    means = new double[2][width + 1][sample.areaCount()];
    Arrays.setAll(within, power -> new DMatrixRMaj(width + 1, width + 1));
  }

  /** Takes all sums at these parameters but the covariates' products within areas. */
  void moveTo(double[] coefficients, double unitVariance) {
    ExchangeableDesign.Moments moments = design.at(coefficients);
    ChunkSums.Part<double[]> part =
        (first, end) -> {
          double[] withResiduals = new double[2 * columns.length];
          int weighed = sample.start(first);
          for (int area = first; area < end; area++) {
            while (weighed < sample.end(area)) {
              int to = Math.min(sample.start(end), weighed + CrossProducts.TILE);
              weigh(coefficients, moments, unitVariance, weighed, to);
              weighed = to;
            }
            if (sample.count(area) > 0) {
              addArea(area, withResiduals);
            }
          }
          return withResiduals;
        };
    double[] sums =
        ChunkSums.of(sample, CHUNK_UNITS, execution, part, (a, b) -> Vectors.addScaled(1, b, a));
    for (int at = 0; at < sums.length; at++) {
      within[at % 2].set(width, at / 2, sums[at]);
      within[at % 2].set(at / 2, width, sums[at]);
    }
  }

  private void weigh(
      double[] coefficients,
      ExchangeableDesign.Moments moments,
      double unitVariance,
      int from,
      int to) {
    execution.checkpoint();
    sample.covariates().predict(coefficients, residual, from, to);
    moments.weigh(sample.response(), unitVariance, residual, weight, from, to);
  }

  private void addArea(int area, double[] withResiduals) {
    int from = sample.start(area);
    int to = sample.end(area);
    double s1 = 0;
    double s2 = 0;
    double s3 = 0;
    for (int unit = from; unit < to; unit++) {
      double w = weight[unit];
      s1 += w;
      s2 += w * w;
      s3 += w * w * w;
    }
    masses[0][area] = s1;
    masses[1][area] = s2;
    masses[2][area] = s3;
    for (int k = width; k >= 0; k--) {
      addColumn(k, area, from, to, withResiduals);
    }
  }

  /** Needs the residuals' own means, unless they are this column. */
  private void addColumn(int k, int area, int from, int to, double[] withResiduals) {
    double[] column = columns[k];
    double first = 0;
    double second = 0;
    double firstCross = 0;
    double secondCross = 0;
    for (int unit = from; unit < to; unit++) {
      double once = weight[unit] * column[unit];
      double twice = weight[unit] * once;
      first += once;
      second += twice;
      firstCross += once * residual[unit];
      secondCross += twice * residual[unit];
    }
    means[0][k][area] = first / masses[0][area];
    means[1][k][area] = second / masses[1][area];
    withResiduals[2 * k] += firstCross - first * means[0][width][area];
    withResiduals[2 * k + 1] += secondCross - second * means[1][width][area];
  }

  /** Takes the covariates' products within areas, at the weights of the last move. */
  void takeProducts() {
    ChunkSums.Part<DMatrixRMaj[]> part =
        (first, end) -> {
          DMatrixRMaj[] sums = {new DMatrixRMaj(width, width), new DMatrixRMaj(width, width)};
          for (int k = 0; k < width; k++) {
            execution.checkpoint();
            for (int l = 0; l <= k; l += 2) {
              addProducts(k, l, sample.start(first), sample.start(end), sums);
            }
          }
          return sums;
        };
    DMatrixRMaj[] whole =
        ChunkSums.of(
            sample,
            CHUNK_UNITS,
            execution,
            part,
            (a, b) -> {
              CommonOps_DDRM.addEquals(a[0], b[0]);
              CommonOps_DDRM.addEquals(a[1], b[1]);
            });
    for (int power = 0; power < 2; power++) {
      CommonOps_DDRM.subtractEquals(
          whole[power], CrossProducts.weighted(Arrays.copyOf(means[power], width), masses[power]));
      CommonOps_DDRM.insert(whole[power], within[power], 0, 0);
    }
  }

  /** Adds those of column k with the columns l and, unless it lies past k, l + 1. */
  private void addProducts(int k, int l, int from, int to, DMatrixRMaj[] sums) {
    double[] column = columns[k];
    double[] a = columns[l];
    double[] b = columns[Math.min(l + 1, k)];
    double firstOfA = 0;
    double secondOfA = 0;
    double firstOfB = 0;
    double secondOfB = 0;
    for (int unit = from; unit < to; unit++) {
      double once = weight[unit] * column[unit];
      double twice = weight[unit] * once;
      firstOfA += once * a[unit];
      secondOfA += twice * a[unit];
      firstOfB += once * b[unit];
      secondOfB += twice * b[unit];
    }
    CrossProducts.addSymmetric(sums[0], k, l, firstOfA);
    CrossProducts.addSymmetric(sums[1], k, l, secondOfA);
    if (l < k) {
      CrossProducts.addSymmetric(sums[0], k, l + 1, firstOfB);
      CrossProducts.addSymmetric(sums[1], k, l + 1, secondOfB);
    }
  }

  /** Returns the mean of w, weighted by w^2 so that the heaviest units count most. */
  double typicalWeight() {
    return Vectors.sum(masses[2]) / Vectors.sum(masses[1]);
  }

  /** Returns the part of X' V^-1 X that lies within areas. */
  DMatrixRMaj within() {
    return within[0];
  }

  Sums at(double areaVariance) {
    int areas = sample.areaCount();
    double[] precisions = new double[areas];
    double[] squares = new double[areas];
    double[] gains = new double[areas];
    double[] traces = new double[2];
    double[] information = new double[3];
    for (int area = 0; area < areas; area++) {
      double s1 = masses[0][area];
      double s2 = masses[1][area];
      double shrink = 1 / (1 + areaVariance * s1);
      double c = areaVariance * shrink;
      precisions[area] = shrink * s1;
      squares[area] = precisions[area] * precisions[area];
      gains[area] = c * s1;
      traces[0] += precisions[area];
      traces[1] += s1 - c * s2;
      information[0] += squares[area] / 2;
      information[1] += shrink * shrink * s2 / 2;
      information[2] += (s2 - 2 * c * masses[2][area] + c * c * s2 * s2) / 2;
    }
    // V^-1 X is w (X - gain m), where m is the mean under w.
    double[][] unexplained = new double[width + 1][areas];
    for (int k = 0; k <= width; k++) {
      for (int area = 0; area < areas; area++) {
        unexplained[k][area] = means[1][k][area] - gains[area] * means[0][k][area];
      }
    }
    return new Sums(
        CommonOps_DDRM.add(within[0], CrossProducts.weighted(means[0], precisions), null),
        CrossProducts.weighted(means[0], squares),
        CommonOps_DDRM.add(within[1], CrossProducts.weighted(unexplained, masses[1]), null),
        traces,
        information);
  }

  /** Returns log |V| at the weights of the last move. */
  double logDeterminant(double areaVariance) {
    double sum = 0;
    for (double mass : masses[0]) {
      sum += Math.log1p(areaVariance * mass);
    }
    // One logarithm serves many units.
    double product = 1;
    for (double value : weight) {
      product *= value;
      if (!(product > 1e-100 && product < 1e100)) {
        sum -= Math.log(product);
        product = 1;
      }
    }
    return sum - Math.log(product);
  }
}
