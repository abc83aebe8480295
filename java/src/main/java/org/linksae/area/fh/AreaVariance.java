package org.linksae.area.fh;

import java.util.function.ToDoubleFunction;
import org.linksae.LinksaeException;
import org.linksae.data.Settings;
import org.linksae.numeric.VarianceSearch;
import org.linksae.numeric.VarianceSearch.Maximum;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * Estimates the area variance A as the root of a method's equation. It keeps its fits, so that a
 * second method on the same data needs few more. One for each thread.
 */
final class AreaVariance {
  /** Twice the gain in log-likelihood that a further step may promise, and still be left out. */
  private static final double NEGLIGIBLE_GAIN = 1e-11;

  private final Observations data;
  private final double tolerance;
  private final WeightedFit ordinary;
  private final VarianceSearch<WeightedFit> search;

  AreaVariance(Observations data, Settings settings, Execution execution) {
    this.data = data;
    tolerance = settings.tolerance() / 100;
    ordinary = WeightedFit.ordinary(data);
    WeightedFit.Workspace work = new WeightedFit.Workspace(data);
    search =
        new VarianceSearch<>(
            area -> {
              execution.checkpoint();
              return new WeightedFit(data, area, work);
            },
            0);
  }

  /** For the Bayesian methods, the estimate is the posterior mode of log A. */
  Maximum<WeightedFit> estimate(VarianceMethod method) {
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
      return new Maximum<>(search.at(Math.max(0, (ordinary.squares() - noise) / freedom())), 1);
    }
    return maximise(method, fit -> step(method, fit));
  }

  /**
   * Returns the maximum of the full log-likelihood. The likelihood is flat there, so its height
   * takes fewer steps than the estimate would.
   */
  double fullLogLikelihood() {
    ToDoubleFunction<WeightedFit> step =
        fit -> {
          double distance = step(VarianceMethod.ML, fit);
          return distance * fit.score(false) < NEGLIGIBLE_GAIN ? 0 : distance;
        };
    return maximise(VarianceMethod.ML, step).fit().logLikelihood(false);
  }

  private Maximum<WeightedFit> maximise(VarianceMethod method, ToDoubleFunction<WeightedFit> step) {
    double leastVariance = Double.POSITIVE_INFINITY;
    for (double variance : data.variance()) {
      leastVariance = Math.min(leastVariance, variance);
    }
    double upper = Math.max(ordinary.squares() / freedom(), leastVariance);
    LinksaeException.require(
        Double.isFinite(upper), "The direct estimates are too large. Rescale them.");
    return search.maximise(fit -> objective(method, fit), step, leastVariance, upper);
  }

  private int freedom() {
    return data.size() - data.width();
  }

  private static boolean timesArea(VarianceMethod method) {
    return method == VarianceMethod.LI_LAHIRI || method.isBayesian();
  }

  /**
   * The method's equation, scaled to about the distance to its root, which makes it nearly linear.
   * It is zero within the tolerance.
   */
  private double step(VarianceMethod method, WeightedFit fit) {
    double area = fit.regression().areaVariance();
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
