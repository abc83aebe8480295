package org.linksae.unit.model.robust;

import java.util.HashMap;
import java.util.Map;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Sample;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;

/** What estimated rates add to the variances of coefficients and estimates, by the delta method. */
final class RateTerms {
  private final Sample sample;
  private final RateError rates;

  /** By parameter: its covariance with the coefficients. */
  private final double[][] withCoefficients;

  final DMatrixRMaj addedCovariance;

  RateTerms(Sample sample, RateError rates, Influence scores, CoefficientError coefficients) {
    this.sample = sample;
    this.rates = rates;
    int width = coefficients.inverse.numRows;
    double[][] slopes = new double[rates.parameterCount()][width];
    double[] moved = new double[width];
    for (int area = 0; area < sample.areaCount(); area++) {
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        double slope = rates.scoreSlope(unit, scores.noise()[unit], scores.share()[unit]);
        for (int k = 0; k < width; k++) {
          moved[k] = slope * coefficients.contrast(area, unit, k);
        }
        rates.forTerms(unit, (index, value) -> Vectors.addScaled(value, moved, slopes[index]));
      }
    }
    for (double[] slope : slopes) {
      Matrices.multiply(coefficients.inverse, slope.clone(), slope);
    }
    withCoefficients = new double[slopes.length][width];
    addedCovariance = new DMatrixRMaj(width, width);
    for (int first = 0; first < slopes.length; first++) {
      int end = rates.independent() ? first + 1 : slopes.length;
      for (int second = rates.independent() ? first : 0; second < end; second++) {
        Vectors.addScaled(rates.covariance(first, second), slopes[second], withCoefficients[first]);
      }
      CommonOps_DDRM.multAddTransB(
          DMatrixRMaj.wrap(width, 1, slopes[first]),
          DMatrixRMaj.wrap(width, 1, withCoefficients[first]),
          addedCovariance);
    }
  }

  /** Returns the variance added to an estimate with this derivative by the coefficients. */
  double variance(int area, double[] loading, Influence effect, double predictedShare) {
    int from = sample.start(area);
    int to = sample.end(area);
    double gain = effect.gain(from, to);
    double mean = gain > 0 ? Vectors.sum(effect.noise(), from, to) / gain : 0;
    Map<Integer, Double> direct = new HashMap<>();
    for (int unit = from; unit < to; unit++) {
      double share = predictedShare * effect.share()[unit];
      double noise = predictedShare * effect.noise()[unit];
      double slope = rates.estimateSlope(area, unit, share, noise, noise - share * mean);
      rates.forTerms(unit, (index, value) -> direct.merge(index, value * slope, Double::sum));
    }
    double variance = Matrices.form(loading, addedCovariance, loading);
    for (Map.Entry<Integer, Double> first : direct.entrySet()) {
      double paired = 2 * Vectors.dot(loading, withCoefficients[first.getKey()]);
      for (Map.Entry<Integer, Double> second : direct.entrySet()) {
        paired += rates.covariance(first.getKey(), second.getKey()) * second.getValue();
      }
      variance += first.getValue() * paired;
    }
    return variance;
  }
}
