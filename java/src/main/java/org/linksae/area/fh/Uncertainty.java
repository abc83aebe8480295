package org.linksae.area.fh;

import java.util.Arrays;

/** The variance and bias of an estimator of the area variance A, to order 1 / m. */
record Uncertainty(double variance, double bias) {
  /** After Prasad and Rao (1990), Datta and Lahiri (2000) and Datta, Rao and Smith (2005). */
  static Uncertainty of(Observations data, VarianceMethod method, double area) {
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
