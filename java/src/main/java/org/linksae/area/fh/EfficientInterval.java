package org.linksae.area.fh;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.linksae.data.Notice;
import org.linksae.numeric.Interpolation;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Roots;
import org.linksae.resampling.Execution;

/**
 * The interval of Yoshimori and Lahiri (2014): the predictor plus or minus z sqrt(g1), both at an
 * area's own estimate of A, which solves
 *
 * <pre>score(A) + 2 / (A + D) + (1 + z^2) B / (4 A) + sum(w^2) x' Var(b) x / 2 = 0.</pre>
 *
 * <p>The areas share fits on a grid in log A and interpolate, so the cost is linear in their
 * number.
 */
final class EfficientInterval {
  private static final double STEP = 0.04;
  private static final int MOST_STEPS = 500;

  private record Node(Regression regression, double score, double squaredWeights) {}

  private final ModelScale scale;
  private final double start;
  private final double z;
  private final Map<Integer, Node> nodes = new HashMap<>();

  private EfficientInterval(ModelScale scale, double start, double level) {
    this.scale = scale;
    this.start = start;
    z = Normal.quantile(0.5 + level / 2);
  }

  /** Searches from a positive estimate of A. */
  static Limits limits(
      ModelScale scale, double start, double level, Execution execution, List<Notice> notices) {
    EfficientInterval interval = new EfficientInterval(scale, start, level);
    Limits limits = Limits.missing(scale.size());
    List<Integer> unsolved = new ArrayList<>();
    for (int area = 0; area < scale.size(); area++) {
      execution.checkpoint();
      if (!interval.solve(area, limits) && Arrays.binarySearch(scale.exact(), area) < 0) {
        unsolved.add(area);
        if (scale.isUsed(area)) {
          limits.set(area, scale.response()[area], interval.z * Math.sqrt(scale.variance()[area]));
        }
      }
    }
    if (!unsolved.isEmpty()) {
      notices.add(
          Notice.of(
              "The efficient interval does not exist for {areas}, whose leverage is too high for so few areas. They get the direct estimate's interval, or none without sample.",
              unsolved.stream().mapToInt(area -> area).toArray()));
    }
    return limits;
  }

  private boolean solve(int area, Limits limits) {
    int step = 0;
    while (step > -MOST_STEPS && equation(area, step) <= 0) {
      step--;
    }
    while (step < MOST_STEPS && equation(area, step + 1) > 0) {
      step++;
    }
    if (Math.abs(step) == MOST_STEPS) {
      return false;
    }
    double[] equations = new double[4];
    double[] synthetic = new double[4];
    for (int k = 0; k < 4; k++) {
      equations[k] = equation(area, step - 1 + k);
      synthetic[k] =
          scale.covariates().predict(area, node(step - 1 + k).regression().coefficients());
    }
    double share = Roots.between(at -> cubic(equations, at), 0, 1, 1e-10);
    double areaVariance = start * Math.exp(STEP * (step + share));
    double shrinkage = scale.shrinkage(area, areaVariance);
    limits.set(
        area,
        scale.shrink(area, cubic(synthetic, share), shrinkage),
        z * Math.sqrt(areaVariance * shrinkage));
    return true;
  }

  /** Returns A times the equation's left side. */
  private double equation(int area, int step) {
    Node node = node(step);
    double areaVariance = node.regression().areaVariance();
    double shrinkage = scale.shrinkage(area, areaVariance);
    double leverage =
        node.squaredWeights() * node.regression().predictionVariance(scale.covariates(), area);
    return areaVariance * (node.score() + leverage / 2)
        + 2 * (1 - shrinkage)
        + (1 + z * z) * shrinkage / 4;
  }

  private Node node(int step) {
    return nodes.computeIfAbsent(
        step,
        key -> {
          WeightedFit fit = new WeightedFit(scale.used(), start * Math.exp(STEP * key));
          return new Node(fit.regression(), fit.score(true), fit.squaredWeightSum());
        });
  }

  private static double cubic(double[] values, double t) {
    return Interpolation.cubic(values[0], values[1], values[2], values[3], t);
  }
}
