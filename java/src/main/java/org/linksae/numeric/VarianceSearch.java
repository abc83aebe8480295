package org.linksae.numeric;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.DoubleFunction;
import java.util.function.ToDoubleFunction;

/**
 * Finds the variance at which an objective is highest. Uneven sampling variances can give it
 * several local maxima, so the search scans a geometric grid and refines them all. It keeps its
 * fits, so that a second objective on the same model needs few more. One for each thread.
 *
 * @param <F> the model as fitted at one variance
 */
public final class VarianceSearch<F> {
  /** The ratio of neighbouring points of the grid. */
  private static final double STRIDE = 3;

  private static final int MOST_STRIDES = 40;

  /** The fit at a maximum, and the number of fits that refined it. */
  public record Maximum<F>(F fit, int iterations) {}

  private final DoubleFunction<F> model;
  private final double boundary;
  private final NavigableMap<Double, F> fits = new TreeMap<>();

  /**
   * Prepares a search.
   *
   * @param model fits the model at a variance
   * @param boundary the least variance allowed: zero, unless the model is singular there
   */
  public VarianceSearch(DoubleFunction<F> model, double boundary) {
    this.model = model;
    this.boundary = boundary;
  }

  public F at(double variance) {
    return fits.computeIfAbsent(variance, model::apply);
  }

  /**
   * Returns the highest maximum, which may lie on the boundary.
   *
   * @param slope has the sign of the objective's derivative; the nearer to linear, the fewer fits
   * @param lower a variance below which there is at most one maximum
   * @param upper a positive variance where the grid ends, unless the objective still rises there
   */
  public Maximum<F> maximise(
      ToDoubleFunction<F> objective, ToDoubleFunction<F> slope, double lower, double upper) {
    scan(slope, lower, upper);
    return localMaxima(slope).stream()
        .max(Comparator.comparingDouble(maximum -> objective.applyAsDouble(maximum.fit())))
        .orElseThrow();
  }

  private void scan(ToDoubleFunction<F> slope, double lower, double upper) {
    double variance = upper;
    while (slope.applyAsDouble(at(variance)) > 0) {
      variance *= STRIDE;
    }
    for (int stride = 0; variance > lower && stride < MOST_STRIDES; stride++) {
      variance /= STRIDE;
      at(Math.max(boundary, variance));
    }
    at(boundary);
  }

  private List<Maximum<F>> localMaxima(ToDoubleFunction<F> slope) {
    double[] points = fits.keySet().stream().mapToDouble(point -> point).toArray();
    double[] slopes = fits.values().stream().mapToDouble(slope).toArray();
    List<Maximum<F>> maxima = new ArrayList<>();
    if (slopes[0] <= 0) {
      maxima.add(new Maximum<>(at(boundary), 1));
    }
    for (int k = 1; k < points.length; k++) {
      if (slopes[k - 1] > 0 && slopes[k] <= 0) {
        maxima.add(refine(slope, points[k - 1], points[k]));
      }
    }
    return maxima;
  }

  private Maximum<F> refine(ToDoubleFunction<F> slope, double from, double to) {
    int before = fits.size();
    double root = Roots.between(point -> slope.applyAsDouble(at(point)), from, to, 1e-14 * to);
    return new Maximum<>(at(root), fits.size() - before);
  }
}
