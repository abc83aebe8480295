package org.linksae.area.fh;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.linksae.LinksaeException;
import org.linksae.data.Settings;
import org.linksae.numeric.Roots;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * Estimates the area variance A as the root of a method's equation. It keeps its fits, so that a
 * second method on the same data needs few more. One for each thread.
 */
final class AreaVariance {
  /** The ratio of neighbouring points in the search for local maxima. */
  private static final double STRIDE = 3;

  private static final int MOST_STRIDES = 40;

  /** The estimate, and the number of fits that refined it. */
  record Solution(WeightedFit fit, int iterations) {}

  private final Observations data;
  private final double tolerance;
  private final Execution execution;
  private final WeightedFit ordinary;
  private final WeightedFit.Workspace work;
  private final NavigableMap<Double, WeightedFit> fits = new TreeMap<>();

  AreaVariance(Observations data, Settings settings, Execution execution) {
    this.data = data;
    this.execution = execution;
    tolerance = settings.tolerance() / 100;
    ordinary = WeightedFit.ordinary(data);
    work = new WeightedFit.Workspace(data);
  }

  /** For the Bayesian methods, the estimate is the posterior mode of log A. */
  Solution estimate(VarianceMethod method) {
    int least = method == VarianceMethod.HB ? 5 : timesArea(method) ? 3 : 1;
    if (freedom() < least) {
      throw new LinksaeException(
          "This method or interval needs "
              + least
              + " more sampled areas than coefficients, and there are "
              + data.size()
              + " for "
              + data.width()
              + ". Use fewer covariates, or REML with normal intervals.");
    }
    if (method == VarianceMethod.ANOVA) {
      double noise = Vectors.sum(data.variance()) - ordinary.trace(data.variance());
      return new Solution(at(Math.max(0, (ordinary.squares() - noise) / freedom())), 1);
    }
    scan(method);
    return maxima(method).stream()
        .max(Comparator.comparingDouble(found -> objective(method, found.fit())))
        .orElseThrow();
  }

  private WeightedFit at(double area) {
    execution.checkpoint();
    return fits.computeIfAbsent(area, key -> new WeightedFit(data, key, work));
  }

  private int freedom() {
    return data.size() - data.width();
  }

  private static boolean timesArea(VarianceMethod method) {
    return method == VarianceMethod.LI_LAHIRI || method.isBayesian();
  }

  /** Fits on a grid from zero to beyond the last root. */
  private void scan(VarianceMethod method) {
    double least = Double.POSITIVE_INFINITY;
    for (double variance : data.variance()) {
      least = Math.min(least, variance);
    }
    double upper = Math.max(ordinary.squares() / freedom(), least);
    LinksaeException.require(
        Double.isFinite(upper), "The direct estimates are too large. Rescale them.");
    while (step(method, upper) > 0) {
      upper *= STRIDE;
    }
    for (int stride = 0; upper > least && stride < MOST_STRIDES; stride++) {
      upper /= STRIDE;
      at(upper);
    }
    at(0);
  }

  /** Uneven sampling variances can give several local maxima, so all are refined. */
  private List<Solution> maxima(VarianceMethod method) {
    double[] points = fits.keySet().stream().mapToDouble(point -> point).toArray();
    List<Solution> maxima = new ArrayList<>();
    if (step(method, 0) <= 0) {
      maxima.add(new Solution(at(0), 1));
    }
    for (int k = 1; k < points.length; k++) {
      if (step(method, points[k - 1]) > 0 && step(method, points[k]) <= 0) {
        int before = fits.size();
        double root =
            Roots.between(area -> step(method, area), points[k - 1], points[k], 1e-14 * points[k]);
        maxima.add(new Solution(at(root), fits.size() - before));
      }
    }
    return maxima;
  }

  /**
   * The method's equation, scaled to about the distance to its root, which makes it nearly linear.
   * It is zero within the tolerance.
   */
  private double step(VarianceMethod method, double area) {
    WeightedFit fit = at(area);
    double information = fit.squaredWeightSum() / 2;
    // An adjusted score is multiplied by A, to be finite at zero.
    double adjusted = area * information + fit.weightSum() / data.size();
    double step =
        switch (method) {
          case REML -> fit.score(true) / information;
          case ML -> fit.score(false) / information;
          case MOMENTS, ANOVA -> (fit.squares() - freedom()) / fit.weightSum();
          case LI_LAHIRI, HB, ADM -> (1 + area * fit.score(true)) / adjusted;
          case YOSHIMORI_LAHIRI -> (arctangentSlope(fit) + area * fit.score(true)) / adjusted;
        };
    return Math.abs(step) <= tolerance * area ? 0 : step;
  }

  /** Returns the derivative in log A of log(atan(t)) / m, where t = sum(1 - B) = A sum(w). */
  private double arctangentSlope(WeightedFit fit) {
    double area = fit.regression().areaVariance();
    double total = area * fit.weightSum();
    double slope = total - area * area * fit.squaredWeightSum();
    return (area == 0 ? 1 : slope / ((1 + total * total) * Math.atan(total))) / data.size();
  }

  private double objective(VarianceMethod method, WeightedFit fit) {
    double area = fit.regression().areaVariance();
    double adjustment =
        method == VarianceMethod.YOSHIMORI_LAHIRI
            ? Math.log(Math.atan(area * fit.weightSum())) / data.size()
            : timesArea(method) ? Math.log(area) : 0;
    return fit.logLikelihood(method != VarianceMethod.ML) + adjustment;
  }
}
