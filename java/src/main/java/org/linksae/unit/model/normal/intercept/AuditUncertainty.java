package org.linksae.unit.model.normal.intercept;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;

/**
 * What rates estimated from an audit add to the variance, by the delta method. A rate moves an
 * estimate through the weights of the area effect, which is g4 of Salvati et al. (2021, section 8),
 * and through X*, both directly and by way of the coefficients.
 */
final class AuditUncertainty {
  /** Sums over an area's units that share a rate. A prime is the derivative by lambda. */
  private static final class RateSums {
    /** The derivative of the area's estimate with the coefficients and weights held. */
    double direct;

    /** The sum of w'. */
    double weightSlope;

    /** With e = c (d w)': the sums of e, e^2 / w and e d. */
    double sum;

    double squares;
    double cross;
  }

  private final InterceptFit predictor;
  private final ExchangeableDesign design;
  private final ExchangeableDesign.Moments moments;
  private final Sample sample;
  private final double[][] coefficientSlopes;
  private final DMatrixRMaj addedCovariance;

  static Optional<AuditUncertainty> of(InterceptFit fit) {
    return Optional.ofNullable(fit.design().linkage())
        .filter(ExchangeableDesign::audited)
        .map(design -> new AuditUncertainty(fit, design));
  }

  private AuditUncertainty(InterceptFit predictor, ExchangeableDesign design) {
    this.predictor = predictor;
    this.design = design;
    moments = design.at(predictor.coefficients());
    sample = predictor.design().sample();
    int width = design.expected().width();
    double[][] scores = new double[design.rateCount()][width];
    for (int area = 0; area < sample.areaCount(); area++) {
      addScoreSlopes(area, scores);
    }
    coefficientSlopes = new double[scores.length][width];
    addedCovariance = new DMatrixRMaj(width, width);
    for (int rate = 0; rate < scores.length; rate++) {
      Matrices.multiply(
          predictor.estimates.get().covariance(), scores[rate], coefficientSlopes[rate]);
      Matrices.addOuter(design.rateVariance(rate), coefficientSlopes[rate], addedCovariance);
    }
  }

  /** Adds -X*' V^-1 (x*'b)' for each rate. */
  private void addScoreSlopes(int area, double[][] scores) {
    int from = sample.start(area);
    int to = sample.end(area);
    for (int k = 0; k < design.expected().width(); k++) {
      double[] column = design.expected().columns()[k];
      double shared = predictor.gain(area) * Vectors.dot(predictor.weight, column, from, to);
      for (int unit = from; unit < to; unit++) {
        double slope = moments.meanSlope(unit, predictor.ownFit[unit]);
        scores[design.rateOf(unit)][k] -= predictor.weight[unit] * (column[unit] - shared) * slope;
      }
    }
  }

  /** Returns the covariance of the coefficients, the audit's part included. */
  DMatrixRMaj coefficientCovariance() {
    return CommonOps_DDRM.add(predictor.estimates.get().covariance(), addedCovariance, null);
  }

  /** Returns what the rates of its own units add to the variance of an area with this loading. */
  double ownRates(UnitData data, int area, double[] loading) {
    double c = predictor.gain(area);
    double share = data.unsampledShare(area);
    Map<Integer, RateSums> byRate = new HashMap<>();
    double l1 = 0;
    double q1 = 0;
    for (int unit = sample.start(area); unit < sample.end(area); unit++) {
      RateSums sums = byRate.computeIfAbsent(design.rateOf(unit), rate -> new RateSums());
      double w = predictor.weight[unit];
      double d = predictor.dampedWeight[unit] / w;
      double meanSlope = moments.meanSlope(unit, predictor.ownFit[unit]);
      double weightSlope = -w * w * moments.varianceSlope(unit, predictor.ownFit[unit]);
      boolean dampingMoves = design.damped() && design.cellSize(unit) >= 2;
      double e = c * (d * weightSlope + (dampingMoves ? w : 0));
      sums.direct -= meanSlope * (1 / data.size(area) + (design.damped() ? 0 : share * c * w));
      sums.weightSlope += weightSlope;
      sums.sum += e;
      sums.squares += e * e / w;
      sums.cross += e * d;
      l1 += d * w;
      q1 += d * d * w;
    }
    double total = 0;
    for (Map.Entry<Integer, RateSums> entry : byRate.entrySet()) {
      RateSums sums = entry.getValue();
      // a' = e - shift d w, since c' = -c^2 sum w'.
      double shift = c * c * sums.weightSlope;
      double g4 =
          predictor.variances().area() * Math.pow(sums.sum - shift * l1, 2)
              + sums.squares
              - 2 * shift * sums.cross
              + shift * shift * q1;
      double indirect = Vectors.dot(loading, coefficientSlopes[entry.getKey()]);
      total +=
          design.rateVariance(entry.getKey())
              * (share * share * g4 + sums.direct * (sums.direct + 2 * indirect));
    }
    return total;
  }
}
