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
 * One pass over the sample for the scoring equations under exchangeable linkage errors. An area's
 * covariance is V = s2u 11' + diag(s2e + v) over all its blocks, so with w = 1 / (s2e + v) and c =
 * s2u / (1 + s2u sum w), V^-1 = diag(w) - c ww'. X below is X* with the residuals as a last column.
 */
final class ExchangeableScore {
  private static final int CHUNK_UNITS = 4096;

  /** The sums over areas that scoring needs. */
  static final class Sums {
    /** X' V^-1 X. */
    final DMatrixRMaj normal;

    /** X' V^-1 11' V^-1 X. */
    final DMatrixRMaj byArea;

    /** X' V^-2 X. */
    final DMatrixRMaj byUnit;

    /** The traces of V^-1 11' and V^-1. */
    final double[] traces = new double[2];

    /** The expected information of (s2u, s2u), (s2u, s2e) and (s2e, s2e). */
    final double[] information = new double[3];

    Sums(int order) {
      normal = new DMatrixRMaj(order, order);
      byArea = new DMatrixRMaj(order, order);
      byUnit = new DMatrixRMaj(order, order);
    }

    void add(Sums other) {
      CommonOps_DDRM.addEquals(normal, other.normal);
      CommonOps_DDRM.addEquals(byArea, other.byArea);
      CommonOps_DDRM.addEquals(byUnit, other.byUnit);
      Vectors.addScaled(1, other.traces, traces);
      Vectors.addScaled(1, other.information, information);
    }
  }

  private final Sample sample;
  private final ExchangeableDesign design;
  private final Execution execution;

  private final double[][] columns;
  private final double[] residual;
  private final double[] weight;
  private final double[] squaredWeight;

  ExchangeableScore(Sample sample, ExchangeableDesign design, Execution execution) {
    this.sample = sample;
    this.design = design;
    this.execution = execution;

    residual = new double[sample.size()];
    weight = new double[sample.size()];
    squaredWeight = new double[sample.size()];
    columns = Arrays.copyOf(design.expected().columns(), design.expected().width() + 1);
    columns[columns.length - 1] = residual;
  }

  Sums at(double[] coefficients, double areaVariance, double unitVariance) {
    ExchangeableDesign.Moments moments = design.at(coefficients);
    ChunkSums.Part<Sums> part =
        (first, end) -> {
          Sums sums = new Sums(columns.length);
          addUnits(
              coefficients, moments, unitVariance, sample.start(first), sample.start(end), sums);
          addAreas(areaVariance, first, end, sums);
          return sums;
        };
    return ChunkSums.of(sample, CHUNK_UNITS, execution, part, Sums::add);
  }

  private void addUnits(
      double[] coefficients,
      ExchangeableDesign.Moments moments,
      double unitVariance,
      int first,
      int end,
      Sums sums) {
    CrossProducts products = new CrossProducts();
    double[] response = sample.response();
    for (int from = first; from < end; from += CrossProducts.TILE) {
      execution.checkpoint();
      int to = Math.min(end, from + CrossProducts.TILE);
      sample.covariates().predict(coefficients, residual, from, to);
      for (int unit = from; unit < to; unit++) {
        double ownFit = residual[unit];
        residual[unit] = response[unit] - moments.mean(unit, ownFit);
        weight[unit] = 1 / (unitVariance + moments.variance(unit, ownFit));
        squaredWeight[unit] = weight[unit] * weight[unit];
      }
      products.add(columns, weight, from, to, sums.normal);
      products.add(columns, squaredWeight, from, to, sums.byUnit);
    }
  }

  private void addAreas(double areaVariance, int firstArea, int endArea, Sums sums) {
    int order = columns.length;
    for (int area = firstArea; area < endArea; area++) {
      double s1 = sample.sum(area, weight);
      double s2 = sample.sum(area, squaredWeight);
      double s3 = sample.dot(area, weight, squaredWeight);
      double shrink = 1 / (1 + areaVariance * s1);
      double c = areaVariance * shrink;
      double[] first = sample.totals(area, weight, columns);
      double[] second = sample.totals(area, squaredWeight, columns);
      for (int k = 0; k < order; k++) {
        for (int l = 0; l < order; l++) {
          double outer = first[k] * first[l];
          sums.normal.data[k * order + l] -= c * outer;
          sums.byArea.data[k * order + l] += shrink * shrink * outer;
          sums.byUnit.data[k * order + l] +=
              c * (c * s2 * outer - first[k] * second[l] - second[k] * first[l]);
        }
      }
      sums.traces[0] += shrink * s1;
      sums.traces[1] += s1 - c * s2;
      sums.information[0] += shrink * shrink * s1 * s1 / 2;
      sums.information[1] += shrink * shrink * s2 / 2;
      sums.information[2] += (s2 - 2 * c * s3 + c * c * s2 * s2) / 2;
    }
  }

  /** Returns log |V| at the weights of the last pass. */
  double logDeterminant(double areaVariance) {
    double sum = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      sum += Math.log1p(areaVariance * sample.sum(area, weight));
    }
    for (double value : weight) {
      sum -= Math.log(value);
    }
    return sum;
  }
}
