package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.StoredRows;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;

/**
 * Adds an area's gradient and the lower triangle of its Hessian by the identity of Louis (1982):
 * the posterior mean of the Hessian given t, plus the posterior covariance of the score given t.
 * Column l of L acts as a further channel, whose derivative is t_l times that by eta. One for each
 * thread.
 */
final class AreaDerivatives {
  private final UnitDesign design;
  private final UnitLikelihood units;
  private final QuadraturePoint point;
  private final StoredRows rows;
  private final double[] gradient;
  private final double[] hessian;
  private final int width;
  private final int size;
  private final int firstColumn;
  final UnitDerivatives unit;
  private final double[] row;
  private final int[] keptPlaces;
  private final double[] keptValues;

  /** The parameters that the area's units depend on. */
  final boolean[] isActive;

  /** By parameter and node: the area's score. By dimension and node: the probability times t. */
  double[][] scores;

  private double[][] tilted;

  /**
   * The nodes have a dimension for each effect of the area or, if they are a cluster's, two. The
   * derivatives by b are those by the coefficients of {@code rows}.
   */
  AreaDerivatives(
      UnitDesign design,
      UnitLikelihood units,
      StoredRows rows,
      QuadraturePoint point,
      int dimensions,
      double[] gradient,
      DMatrixRMaj hessian) {
    this.design = design;
    this.units = units;
    this.point = point;
    this.rows = rows;
    this.gradient = gradient;
    this.hessian = hessian.data;
    width = point.width();
    size = gradient.length;
    firstColumn = units.channelCount();
    unit = new UnitDerivatives(firstColumn, dimensions, point);
    tilted = new double[dimensions][0];
    row = new double[width];
    keptPlaces = new int[width];
    keptValues = new double[width];
    isActive = new boolean[size];
    scores = new double[size][0];
  }

  /** Takes the rule at the area's nodes, and writes its units' posteriors. */
  AreaMoments add(
      int area, EffectRule rule, UnitPosteriors posteriors, Optional<RunDerivatives> runs) {
    int from = design.sample().start(area);
    int to = design.sample().end(area);
    begin(rule);
    if (runs.isEmpty() || !runs.get().add(from, to, rule)) {
      addUnits(from, to, rule, posteriors);
    }
    return summarise(rule, Vectors.sum(posteriors.trust(), from, to));
  }

  /**
   * Returns the area's score under a random intercept alone, by parameter and node. Call it once.
   */
  double[][] scoresByNode(int area, EffectRule rule, UnitPosteriors posteriors) {
    begin(rule);
    addUnits(design.sample().start(area), design.sample().end(area), rule, posteriors);
    multiply(scores[width], rule.nodes[0], scores[width]);
    return scores;
  }

  private void addUnits(int from, int to, EffectRule rule, UnitPosteriors posteriors) {
    for (int index = from; index < to; index++) {
      addUnit(index, rule, 1, posteriors);
    }
  }

  void begin(EffectNodes rule) {
    unit.beginArea(rule);
    if (tilted[0].length < rule.count) {
      scores = new double[size][2 * rule.count];
      tilted = new double[tilted.length][2 * rule.count];
    }
    for (int l = 0; l < tilted.length; l++) {
      multiply(rule.weights, rule.nodes[l], tilted[l]);
    }
    Arrays.fill(isActive, 0, width, true);
  }

  /** Adds a unit's scores by node, and {@code power} times its mean curvature to the Hessian. */
  void addUnit(int index, EffectNodes rule, double power, UnitPosteriors posteriors) {
    rule.shifts(index, unit.shifts);
    unit.termCount = 0;
    units.differentiate(index, unit);
    posteriors.set(index, unit.trust, unit.pull, unit.error);
    addEffectChannels(index, rule);
    for (int channel = 0; power != 1 && channel < unit.curvature.length; channel++) {
      Vectors.scale(power, unit.curvature[channel]);
    }
    addChainRule(index);
    for (int channel = 2; channel <= unit.lastRow; channel++) {
      addFurtherRow(channel);
    }
  }

  int[] active() {
    return IntStream.range(0, size).filter(parameter -> isActive[parameter]).toArray();
  }

  void clear(int[] active) {
    for (int parameter : active) {
      isActive[parameter] = false;
      Arrays.fill(scores[parameter], 0, unit.count, 0);
    }
  }

  private void multiply(double[] a, double[] b, double[] product) {
    for (int node = 0; node < unit.count; node++) {
      product[node] = a[node] * b[node];
    }
  }

  /** Completes the posterior mean curvature with the channels of eta and L. */
  private void addEffectChannels(int index, EffectNodes rule) {
    for (int channel = 0; channel < firstColumn; channel++) {
      double[] values = unit.byPredictor[channel];
      double[] weights = unit.weights;
      double[] first = tilted[0];
      double mean = 0;
      double withFirst = 0;
      for (int node = 0; node < unit.count; node++) {
        mean += weights[node] * values[node];
        withFirst += first[node] * values[node];
      }
      unit.curvature[channel][0] = mean;
      unit.curvature[firstColumn][channel] = withFirst;
    }
    for (int l = 0; l < tilted.length; l++) {
      int column = firstColumn + l;
      for (int channel = 0; channel < firstColumn && l > 0; channel++) {
        unit.curvature[column][channel] =
            Vectors.dot(tilted[l], unit.byPredictor[channel], 0, unit.count);
      }
      for (int m = 0; m <= l; m++) {
        double sum = 0;
        for (int node = 0; node < unit.count; node++) {
          sum += tilted[l][node] * rule.nodes[m][node] * unit.byPredictor[0][node];
        }
        unit.curvature[column][firstColumn + m] = sum;
      }
      for (int k = l; k < point.order(); k++) {
        unit.addTerm(column, width + Variances.triangle(k) + l, design.z()[k][index]);
      }
      if (l == point.order()) {
        unit.addTerm(column, width + l, 1);
      }
    }
  }

  private void addChainRule(int index) {
    Arrays.fill(row, 0);
    for (int kept = rows.row(index, keptPlaces, keptValues) - 1; kept >= 0; kept--) {
      row[keptPlaces[kept]] = keptValues[kept];
    }
    double[][] mean = unit.curvature;
    double[] second = unit.rows[1];
    for (int j = 0; j < width; j++) {
      if (unit.lastRow > 0) {
        addTwo(row[j], unit.scores[0], second[j], unit.scores[1], scores[j], 0, unit.count);
        addTwo(
            mean[0][0] * row[j] + mean[1][0] * second[j],
            row,
            mean[1][0] * row[j] + mean[1][1] * second[j],
            second,
            hessian,
            j * size,
            j + 1);
      } else if (row[j] != 0) {
        addOne(row[j], unit.scores[0], scores[j], 0, unit.count);
        addOne(mean[0][0] * row[j], row, hessian, j * size, j + 1);
      }
    }
    for (int term = 0; term < unit.termCount; term++) {
      int channel = unit.channels[term];
      int parameter = unit.parameters[term];
      double value = unit.values[term];
      isActive[parameter] = true;
      // The score of an entry of L gets its factor t once for the whole area.
      addOne(
          value,
          unit.scores[channel < firstColumn ? channel : 0],
          scores[parameter],
          0,
          unit.count);
      addTwo(
          value * mean[channel][0],
          row,
          value * mean[channel][1],
          second,
          hessian,
          parameter * size,
          width);
      for (int other = 0; other <= term; other++) {
        int paired = unit.parameters[other];
        double both =
            mean[Math.max(channel, unit.channels[other])][Math.min(channel, unit.channels[other])];
        hessian[Math.max(parameter, paired) * size + Math.min(parameter, paired)] +=
            (paired == parameter && other < term ? 2 : 1) * value * unit.values[other] * both;
      }
    }
  }

  private void addFurtherRow(int channel) {
    double[] mean = unit.curvature[channel];
    double[] own = unit.rows[channel];
    for (int j = 0; j < width; j++) {
      addOne(own[j], unit.scores[channel], scores[j], 0, unit.count);
      addOne(mean[channel] * own[j], own, hessian, j * size, j + 1);
      for (int other = 0; other < channel; other++) {
        double[] earlier = other == 0 ? row : unit.rows[other];
        addTwo(
            mean[other] * own[j], earlier, mean[other] * earlier[j], own, hessian, j * size, j + 1);
      }
    }
    for (int term = 0; term < unit.termCount; term++) {
      double factor = unit.values[term] * unit.curvature[unit.channels[term]][channel];
      addOne(factor, own, hessian, unit.parameters[term] * size, width);
    }
  }

  /**
   * These loops are short. Apart from {@link Vectors}, the JIT does not prepare them for long ones.
   */
  private static void addOne(double a, double[] x, double[] sum, int at, int length) {
    for (int i = 0; i < length; i++) {
      sum[at + i] += a * x[i];
    }
  }

  private static void addTwo(
      double a, double[] x, double b, double[] y, double[] sum, int at, int length) {
    for (int i = 0; i < length; i++) {
      sum[at + i] += a * x[i] + b * y[i];
    }
  }

  /** Turns the scores by node into moments, and clears them for the next area. */
  AreaMoments summarise(EffectRule rule, double matches) {
    int order = point.order();
    int count = rule.count;
    double[] effects = new double[order];
    double[][] centred = new double[order][count];
    double[][] slopes = new double[order][size];
    for (int k = 0; k < order; k++) {
      for (int l = 0; l <= k; l++) {
        Vectors.addScaled(rule.factor.get(k, l), rule.nodes[l], centred[k], 0, count);
        int entry = width + Variances.triangle(k) + l;
        multiply(scores[entry], rule.nodes[l], scores[entry]);
        slopes[k][entry] = Vectors.sum(tilted[l], 0, count);
      }
      effects[k] = centre(centred[k]);
    }
    double[] weighted = new double[count];
    int[] active = active();
    for (int place = 0; place < active.length; place++) {
      int parameter = active[place];
      gradient[parameter] += centre(scores[parameter]);
      multiply(rule.weights, scores[parameter], weighted);
      for (int k = 0; k < order; k++) {
        slopes[k][parameter] += Vectors.dot(weighted, centred[k]);
      }
      for (int other = 0; other <= place; other++) {
        hessian[parameter * size + active[other]] += Vectors.dot(weighted, scores[active[other]]);
      }
    }
    clear(active);
    DMatrixRMaj covariance = new DMatrixRMaj(order, order);
    for (int k = 0; k < order; k++) {
      multiply(rule.weights, centred[k], weighted);
      for (int l = 0; l < order; l++) {
        covariance.set(k, l, Vectors.dot(weighted, centred[l]));
      }
    }
    multiply(rule.weights, unit.errorSums, weighted);
    double[] withErrors = new double[order];
    Arrays.setAll(withErrors, k -> Vectors.dot(weighted, centred[k]));
    return new AreaMoments(
        order == 1 ? rule.intercept() : EffectPosterior.normal(effects[0], covariance.get(0)),
        effects,
        covariance,
        slopes,
        matches,
        unit.errorVariance + Vectors.dot(weighted, unit.errorSums),
        withErrors);
  }

  /** Subtracts the posterior mean from values by node, and returns it. */
  private double centre(double[] values) {
    double mean = Vectors.dot(unit.weights, values, 0, unit.count);
    for (int node = 0; node < unit.count; node++) {
      values[node] -= mean;
    }
    return mean;
  }
}
