package org.linksae.area.fh;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.data.Settings;
import org.linksae.numeric.Roots;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/** Estimates the area variance A as the root of its method's equation. */
final class AreaVariance {
  /** The ratio of neighbouring points in the search for local maxima. */
  private static final double STRIDE = 3;

  private static final int MOST_STRIDES = 40;

  /** The estimate, and the number of steps that refined it. */
  record Solution(WeightedFit fit, int iterations) {}

  /** The variance and bias of the estimator, to order 1 / m. */
  record Uncertainty(double variance, double bias) {}

  private final Observations data;
  private final VarianceMethod method;
  private final Execution execution;
  private int evaluations;

  private AreaVariance(Observations data, VarianceMethod method, Execution execution) {
    this.data = data;
    this.method = method;
    this.execution = execution;
  }

  /** For the Bayesian methods, the estimate is the posterior mode of log A. */
  static Solution estimate(
      Observations data, VarianceMethod method, Settings settings, Execution execution) {
    int freedom = data.size() - data.width();
    int least = method == VarianceMethod.HB ? 5 : timesArea(method) ? 3 : 1;
    if (freedom < least) {
      throw new LinksaeException(
          "This method or interval needs "
              + least
              + " more sampled areas than coefficients, and there are "
              + data.size()
              + " for "
              + data.width()
              + ". Use fewer covariates, or REML with normal intervals.");
    }
    WeightedFit ordinary = WeightedFit.ordinary(data);
    if (method == VarianceMethod.ANOVA) {
      double noise = Vectors.sum(data.variance()) - ordinary.trace(data.variance());
      return new Solution(
          new WeightedFit(data, Math.max(0, (ordinary.squares() - noise) / freedom)), 1);
    }
    return new AreaVariance(data, method, execution)
        .search(2 * ordinary.squares() / freedom, settings.tolerance());
  }

  private static boolean timesArea(VarianceMethod method) {
    return method == VarianceMethod.LI_LAHIRI || method.isBayesian();
  }

  /** Uneven sampling variances can give several local maxima, so all are found and compared. */
  private Solution search(double start, double tolerance) {
    double least = Arrays.stream(data.variance()).min().orElseThrow();
    double upper = Math.max(start, least);
    LinksaeException.require(
        Double.isFinite(upper), "The direct estimates are too large. Rescale them.");
    while (equation(upper) > 0) {
      upper *= STRIDE;
    }
    List<Solution> maxima = new ArrayList<>();
    boolean risesAbove = false;
    for (int stride = 0; upper > 0; stride++) {
      double lower = upper > least / STRIDE && stride < MOST_STRIDES ? upper / STRIDE : 0;
      boolean rises = equation(lower) > 0;
      if (rises && !risesAbove) {
        evaluations = 0;
        double root = Roots.between(this::equation, lower, upper, 1e-4 * tolerance * upper);
        maxima.add(new Solution(new WeightedFit(data, root), evaluations));
      }
      risesAbove = rises;
      upper = lower;
    }
    if (!risesAbove) {
      maxima.add(new Solution(new WeightedFit(data, 0), 1));
    }
    return maxima.stream()
        .max(Comparator.comparingDouble(found -> objective(found.fit())))
        .orElseThrow();
  }

  /** Positive where A should grow. An adjusted score is multiplied by A, to be finite at zero. */
  private double equation(double area) {
    execution.checkpoint();
    evaluations++;
    WeightedFit fit = new WeightedFit(data, area);
    return switch (method) {
      case REML -> fit.score(true);
      case ML -> fit.score(false);
      case MOMENTS, ANOVA -> fit.squares() - (data.size() - data.width());
      case LI_LAHIRI, HB, ADM -> 1 + area * fit.score(true);
      case YOSHIMORI_LAHIRI -> arctangentSlope(fit) + area * fit.score(true);
    };
  }

  /** Returns the derivative in log A of log(atan(t)) / m, where t = sum(1 - B) = A sum(w). */
  private double arctangentSlope(WeightedFit fit) {
    double area = fit.regression().areaVariance();
    double total = area * fit.weightSum();
    double slope = total - area * area * fit.squaredWeightSum();
    return (area == 0 ? 1 : slope / ((1 + total * total) * Math.atan(total))) / data.size();
  }

  private double objective(WeightedFit fit) {
    double area = fit.regression().areaVariance();
    double adjustment =
        method == VarianceMethod.YOSHIMORI_LAHIRI
            ? Math.log(Math.atan(area * fit.weightSum())) / data.size()
            : timesArea(method) ? Math.log(area) : 0;
    return fit.logLikelihood(method != VarianceMethod.ML) + adjustment;
  }

  /** After Prasad and Rao (1990), Datta and Lahiri (2000) and Datta, Rao and Smith (2005). */
  static Uncertainty uncertainty(Observations data, VarianceMethod method, double area) {
    WeightedFit fit = new WeightedFit(data, area);
    double count = data.size();
    double sum = fit.weightSum();
    double squares = fit.squaredWeightSum();
    return switch (method) {
      case REML, YOSHIMORI_LAHIRI -> new Uncertainty(2 / squares, 0);
      case ML -> new Uncertainty(2 / squares, -fit.restriction() / squares);
      case LI_LAHIRI, HB, ADM -> new Uncertainty(2 / squares, 2 / (area * squares));
      case MOMENTS ->
          new Uncertainty(
              2 * count / (sum * sum), 2 * (count * squares - sum * sum) / (sum * sum * sum));
      case ANOVA ->
          new Uncertainty(
              2
                  * Arrays.stream(data.variance()).map(d -> (area + d) * (area + d)).sum()
                  / (count * count),
              0);
    };
  }

  /** Returns minus the second derivative in log A of the log posterior density of log A. */
  static double curvature(Observations data, double area) {
    double step = 1e-4;
    double below = area * Math.exp(-step);
    double above = area * Math.exp(step);
    return (below * new WeightedFit(data, below).score(true)
            - above * new WeightedFit(data, above).score(true))
        / (2 * step);
  }
}
