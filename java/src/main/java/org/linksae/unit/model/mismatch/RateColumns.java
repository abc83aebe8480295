package org.linksae.unit.model.mismatch;

import java.util.Arrays;
import org.linksae.linkage.MismatchModel;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.quadrature.RateSlopes;
import org.linksae.unit.model.quadrature.RunDerivatives;

/**
 * The rates' part of the derivatives of a run of units. Each parameter that the run depends on has
 * a column with its factor in each unit's channel. One for each thread.
 */
final class RateColumns {
  private final LinkMixture mixture;
  private final MismatchModel model;

  /** By column: its parameter, its factors, and those times the units' {@code gaps}. */
  private final int[] parameters;

  private final double[][] factors;
  private final double[][] gapFactors;

  /** By column, the score if every link were right. */
  private final double[] rightScores;

  /** By parameter, one more than its column, or zero. */
  private final int[] places;

  /** By unit: the slopes; and the weighted means of the derivatives by the rate and another. */
  private final RateSlopes[] slopes;

  private final double[] byRate;
  private final double[] byPredictor;
  private final double[] byAreaScale;
  private final double[] byScale;
  private final double[] product;
  private int count;
  private int from;
  private int length;

  RateColumns(LinkMixture mixture, int longest) {
    this.mixture = mixture;
    model = mixture.model;
    parameters = new int[model.parameterCount()];
    places = new int[parameters.length];
    factors = new double[parameters.length][0];
    gapFactors = new double[parameters.length][0];
    rightScores = new double[parameters.length];
    slopes = new RateSlopes[longest];
    byRate = new double[longest];
    byPredictor = new double[longest];
    byAreaScale = new double[longest];
    byScale = new double[longest];
    product = new double[longest];
  }

  void load(int first, int end) {
    for (; count > 0; count--) {
      places[parameters[count - 1]] = 0;
    }
    from = first;
    length = end - first;
    for (int i = 0; i < length; i++) {
      int unit = from + i;
      boolean same = i > 0 && mixture.rates[unit] == mixture.rates[unit - 1];
      RateSlopes own =
          same && model.termCount(unit) == model.termCount(unit - 1)
              ? slopes[i - 1]
              : mixture.slopes(unit);
      slopes[i] = own;
      for (int term = 0; term < model.termCount(unit); term++) {
        int column = columnOf(model.parameterOf(unit, term));
        double factor = model.valueOf(unit, term);
        factors[column][i] += factor;
        gapFactors[column][i] += factor * mixture.weights[unit] * own.gap();
        rightScores[column] += factor * mixture.weights[unit] * own.right();
      }
    }
  }

  private int columnOf(int parameter) {
    if (places[parameter] == 0) {
      if (factors[count].length == 0) {
        factors[count] = new double[slopes.length];
        gapFactors[count] = new double[slopes.length];
      }
      Arrays.fill(factors[count], 0, length, 0);
      Arrays.fill(gapFactors[count], 0, length, 0);
      rightScores[count] = 0;
      parameters[count] = parameter;
      places[parameter] = ++count;
    }
    return places[parameter] - 1;
  }

  /** Takes the units' probabilities of a wrong link at a node. */
  void addScores(int node, double[] wrong, RunDerivatives out) {
    for (int column = 0; column < count; column++) {
      double score = rightScores[column] - Vectors.dot(gapFactors[column], wrong, 0, length);
      out.addOwnScore(1 + parameters[column], node, score);
    }
  }

  /**
   * Takes a unit's posterior means of 1 - w and nu = w (1 - w), then of nu times a right link's
   * scores by eta, s_u and log s_e.
   */
  void setMoments(
      int i, double miss, double doubt, double predictor, double areaScale, double scale) {
    byRate[i] = mixture.weights[from + i] * slopes[i].bend(miss, doubt);
    byPredictor[i] = predictor;
    byAreaScale[i] = areaScale;
    byScale[i] = scale;
  }

  void addBends(RunDerivatives out) {
    for (int column = 0; column < count; column++) {
      int own = 1 + parameters[column];
      double[] gaps = gapFactors[column];
      multiply(gaps, byPredictor);
      out.addCrossBends(own, product, Vectors.dot(gaps, byAreaScale, 0, length));
      out.addOwnBend(own, 0, Vectors.dot(gaps, byScale, 0, length));
      multiply(factors[column], byRate);
      for (int other = 0; other <= column; other++) {
        out.addOwnBend(own, 1 + parameters[other], Vectors.dot(product, factors[other], 0, length));
      }
    }
  }

  private void multiply(double[] a, double[] b) {
    for (int i = 0; i < length; i++) {
      product[i] = a[i] * b[i];
    }
  }
}
