package org.linksae.unit.target.census;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.SortOrder;
import org.linksae.numeric.Vectors;
import org.linksae.unit.ebp.Indicator;

/**
 * Linearises an indicator of a sample (Deville, 1999). A unit's pseudo-value is the indicator plus
 * the unit's influence on it. Their weighted mean is the indicator, and under any design the
 * variance of that mean is the indicator's.
 */
final class PseudoValues {
  /** The half width of Woodruff's (1952) interval, in standard errors. */
  private static final double REACH = 1.96;

  /** The responses in ascending order, and their shares of the weight. */
  private final double[] y;

  private final double[] shares;

  private PseudoValues(double[] y, double[] shares) {
    this.y = y;
    this.shares = shares;
  }

  /** Returns them by unit, given the indicator's value. They are NaN if the sample is too small. */
  static double[] of(
      Indicator indicator, double[] responses, double[] weights, double threshold, double value) {
    if (indicator.isAdditive()) {
      return Arrays.stream(responses).map(y -> indicator.term(y, threshold)).toArray();
    }
    int[] order = SortOrder.of(responses, 0, responses.length);
    double[] y = NewVectors.pick(responses, order);
    if (y[0] == y[y.length - 1]) {
      return NewVectors.filled(y.length, value);
    }
    double[] sorted = NewVectors.pick(weights, order);
    double[] shares = sorted.clone();
    Vectors.scale(1 / Vectors.sum(shares), shares);
    PseudoValues sample = new PseudoValues(y, shares);
    double[] influence =
        switch (indicator.kind()) {
          case GINI -> sample.gini(value);
          case QUANTILE -> sample.quantile(indicator.probability(), value);
          case QUINTILE_SHARE -> sample.quintileShare(value, sorted);
          default -> FunctionInfluence.of(indicator.function().orElseThrow(), y, sorted, value);
        };
    double centre = Vectors.dot(shares, influence);
    double[] values = new double[y.length];
    for (int rank = 0; rank < values.length; rank++) {
      values[order[rank]] = value + (influence[rank] - centre);
    }
    return values;
  }

  /** With G = E|Y - Y'| / (2 m), the influence is (E|y - Y| - G y) / m and a constant. */
  private double[] gini(double gini) {
    double mean = Vectors.dot(shares, y);
    double[] influence = new double[y.length];
    double below = 0;
    double amount = 0;
    for (int rank = 0; rank < y.length; rank++) {
      below += shares[rank];
      amount += shares[rank] * y[rank];
      influence[rank] = (y[rank] * (2 * below - 1 - gini) + mean - 2 * amount) / mean;
    }
    return influence;
  }

  /** That of Langel and Tille (2011), which needs no density. */
  private double[] quintileShare(double ratio, double[] weights) {
    int[] ranks = IntStream.range(0, y.length).toArray();
    double low = Indicator.quantile(0.2).ofSorted(y, weights, ranks);
    double high = Indicator.quantile(0.8).ofSorted(y, weights, ranks);
    double bottom = Vectors.dot(shares, Arrays.stream(y).map(v -> v <= low ? v : 0).toArray());
    return Arrays.stream(y)
        .map(
            v ->
                ratio > 0
                    ? (Math.max(0, v - high) + ratio * Math.max(0, low - v)) / bottom
                    : Double.NaN)
        .toArray();
  }

  /**
   * A step at the quantile, of variance p (1 - p), times the slope of the quantile function over
   * Woodruff's interval. Both are taken on normal scores, where a tail bends far less. The sample
   * says nothing of that if the quantile is its least or greatest unit.
   */
  private double[] quantile(double probability, double quantile) {
    double[] positions = new double[y.length];
    double[] step = new double[y.length];
    double below = 0;
    for (int rank = 0; rank < y.length; rank++) {
      positions[rank] = below + shares[rank] / 2;
      below += shares[rank];
      step[rank] = Math.signum(y[rank] - quantile);
    }
    int last = y.length - 1;
    if (quantile < y[1] || quantile > y[last - 1]) {
      return NewVectors.filled(y.length, Double.NaN);
    }
    double variance = probability * (1 - probability);
    double score = Normal.quantile(probability);
    double density = Normal.density(score);
    double margin = REACH * Math.sqrt(variance * Vectors.dot(shares, shares)) / density;
    double from = Math.max(positions[0], Normal.distribution(score - margin));
    double to = Math.min(positions[last], Normal.distribution(score + margin));
    double slope =
        (responseAt(to, positions) - responseAt(from, positions))
            / (density * (Normal.quantile(to) - Normal.quantile(from)));
    double mean = Vectors.dot(shares, step);
    double spread = Vectors.dot(shares, Arrays.stream(step).map(Math::abs).toArray()) - mean * mean;
    Vectors.scale(spread > 0 ? slope * Math.sqrt(variance / spread) : 0, step);
    return step;
  }

  private double responseAt(double probability, double[] positions) {
    return FunctionInfluence.interpolated(positions, y, probability);
  }
}
