package org.linksae.area.fh;

import java.util.Arrays;
import org.linksae.numeric.Vectors;

/** The variance and bias of an estimator of the area variance A, to order 1 / m. */
record Uncertainty(double variance, double bias) {
  /** Beyond this relative standard error of A, intervals from the MSE alone cover too little. */
  private static final double WELL_DETERMINED = 0.2;

  /** After Prasad and Rao (1990), Datta and Lahiri (2000) and Datta, Rao and Smith (2005). */
  static Uncertainty of(Observations data, VarianceMethod method, double area) {
    double count = data.size();
    double[] weight = WeightedFit.weights(data, area, new double[data.size()]);
    double sum = Vectors.sum(weight);
    double squares = Vectors.dot(weight, weight);
    return switch (method) {
      case REML, YOSHIMORI_LAHIRI -> new Uncertainty(2 / squares, 0);
      case ML -> new Uncertainty(2 / squares, -new WeightedFit(data, area).restriction() / squares);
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

  boolean isSmallBeside(double areaVariance) {
    return Math.sqrt(variance) <= WELL_DETERMINED * areaVariance;
  }

  /**
   * Returns g1 + g2 + 2 g3 - B^2 bias(A), with the corrected g1 kept from going negative.
   *
   * @param spread the variance of the area's value about the regression
   */
  double mse(ModelScale scale, int area, Regression regression, double spread) {
    double shrinkage = scale.shrinkage(area, spread);
    double squared = shrinkage * shrinkage;
    double g2 = squared * regression.predictionVariance(scale.covariates(), area);
    double g3 = squared * variance / (spread + scale.variance()[area]);
    return Math.max(0, spread * shrinkage + g3 - squared * bias) + g2 + g3;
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
