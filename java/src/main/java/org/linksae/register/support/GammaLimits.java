package org.linksae.register.support;

import java.util.Arrays;
import org.apache.commons.math3.special.Gamma;
import org.linksae.numeric.Interpolation;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Roots;

/**
 * The central interval of the gamma distribution with a given mean and variance, for estimates that
 * cannot be negative. A table has millions of cells, so log quantiles are interpolated in the log
 * of the shape. One for each thread.
 */
public final class GammaLimits {
  private static final double LEAST_SHAPE = 0.1;
  private static final double CUBE_ROOT_SHAPE = 2000;
  private static final double STEP = 1.0 / 16;
  private static final int NODES = (int) (Math.log(CUBE_ROOT_SHAPE / LEAST_SHAPE) / STEP) + 5;

  private final double level;
  private final Tail lower;
  private final Tail upper;

  public GammaLimits(double level) {
    this.level = level;
    lower = new Tail(0.5 - level / 2);
    upper = new Tail(0.5 + level / 2);
  }

  public double lower(double mean, double variance) {
    return mean > 0 ? mean * lower.overMean(mean * mean / variance) : 0;
  }

  /** For a mean of 0, the limit is that of an exponential distribution with this variance. */
  public double upper(double mean, double variance) {
    return mean > 0
        ? mean * upper.overMean(mean * mean / variance)
        : -Math.log(1 - level) * Math.sqrt(variance);
  }

  private static final class Tail {
    private final double probability;
    private final double z;
    private final double[] nodes = new double[NODES];

    Tail(double probability) {
      this.probability = probability;
      z = Normal.quantile(probability);
      Arrays.fill(nodes, Double.NaN);
    }

    /** Returns the quantile over the mean; for a large shape, by Wilson and Hilferty (1931). */
    double overMean(double shape) {
      if (!(shape < CUBE_ROOT_SHAPE)) {
        double root = 1 - 1 / (9 * shape) + z / (3 * Math.sqrt(shape));
        return root * root * root;
      }
      if (shape < LEAST_SHAPE) {
        // Below this the upper quantile would fall as the variance grows: keep its distance in sd.
        return Math.max(0, 1 + (overMean(LEAST_SHAPE) - 1) * Math.sqrt(LEAST_SHAPE / shape));
      }
      double place = Math.log(shape / LEAST_SHAPE) / STEP;
      int first = (int) place;
      double t = place - first;
      return Math.exp(
          Interpolation.cubic(node(first), node(first + 1), node(first + 2), node(first + 3), t));
    }

    private double node(int index) {
      if (Double.isNaN(nodes[index])) {
        double shape = LEAST_SHAPE * Math.exp((index - 1) * STEP);
        nodes[index] =
            Roots.between(
                log -> Gamma.regularizedGammaP(shape, shape * Math.exp(log)) - probability,
                -600,
                7,
                1e-11);
      }
      return nodes[index];
    }
  }
}
