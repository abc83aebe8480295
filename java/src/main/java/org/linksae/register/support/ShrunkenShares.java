package org.linksae.register.support;

import java.util.Arrays;
import org.apache.commons.math3.distribution.BetaDistribution;
import org.apache.commons.math3.special.Gamma;
import org.linksae.data.AreaEstimates;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * Each area's shares of some categories, shrunk toward the overall shares. Counts are multinomial,
 * and the areas' shares Dirichlet with concentration a. A small sample often estimates a at
 * infinity, which would claim that all areas are alike; so results are averaged over a, with a
 * uniform prior on the shrinkage a / (a + n) of an area of average size n.
 */
public final class ShrunkenShares {
  private static final int NODES = 32;
  private static final int MOST_ZOOMS = 12;
  private static final double NEGLIGIBLE_LOG = -12;

  private final double[][] counts;
  private final double[] sizes;
  private final double total;
  private final double averageSize;
  private final Node[] nodes = new Node[NODES];
  private final double[] weights = new double[NODES];

  /** The overall shares at one concentration, and the effective sample size behind them. */
  private record Node(double concentration, double[] shares, double size, double logPosterior) {}

  /** Fits {@code counts[category][area]}, of which at least one must be positive. */
  public ShrunkenShares(double[][] counts, Execution execution) {
    this.counts = counts;
    sizes = new double[counts[0].length];
    for (double[] category : counts) {
      Vectors.addScaled(1, category, sizes);
    }
    total = Vectors.sum(sizes);
    averageSize = total / (double) Arrays.stream(sizes).filter(size -> size > 0).count();
    double from = 0;
    double width = 1.0 / NODES;
    for (int zoom = 0; zoom < MOST_ZOOMS; zoom++) {
      int[] span = weigh(from, width, execution);
      if (span[1] - span[0] > NODES / 2) {
        break;
      }
      from += span[0] * width;
      width *= (double) (span[1] - span[0]) / NODES;
    }
    Vectors.scale(1 / Vectors.sum(weights), weights);
  }

  /** Fits two categories: the events among some trials, and the rest. */
  public static ShrunkenShares ofEvents(double[] events, double[] trials, Execution execution) {
    double[] rest = trials.clone();
    Vectors.addScaled(-1, events, rest);
    return new ShrunkenShares(new double[][] {events, rest}, execution);
  }

  /** Weighs the midpoints of a grid, and returns the range of its cells that holds the mass. */
  private int[] weigh(double from, double width, Execution execution) {
    execution.forEach(NODES, index -> nodes[index] = node(from + (index + 0.5) * width));
    double peak = Arrays.stream(nodes).mapToDouble(Node::logPosterior).max().orElseThrow();
    int first = NODES;
    int last = 0;
    for (int index = 0; index < NODES; index++) {
      weights[index] = Math.exp(nodes[index].logPosterior - peak);
      if (nodes[index].logPosterior - peak > NEGLIGIBLE_LOG) {
        first = Math.min(first, index);
        last = index;
      }
    }
    return new int[] {Math.max(0, first - 1), Math.min(NODES, last + 2)};
  }

  private Node node(double shrinkage) {
    double a = averageSize * shrinkage / (1 - shrinkage);
    double[] weight = new double[sizes.length];
    Arrays.setAll(weight, area -> (a + 1) / (a + sizes[area]));
    double size = Vectors.dot(weight, sizes);
    double[] shares = new double[counts.length];
    // Laplace's method integrates the shares out: each free one costs half the log of the size.
    double log = Math.log(size) / 2 - logRising(a, sizes);
    for (int category = 0; category < counts.length; category++) {
      shares[category] = Math.min(1, Vectors.dot(weight, counts[category]) / size);
      if (shares[category] > 0) {
        log += logRising(a * shares[category], counts[category]) - Math.log(size) / 2;
      }
    }
    return new Node(a, shares, size, log);
  }

  private static double logRising(double base, double[] steps) {
    double start = Gamma.logGamma(base);
    double sum = 0;
    for (double step : steps) {
      sum += step > 0 ? Gamma.logGamma(base + step) - start : 0;
    }
    return sum;
  }

  /** Returns the size of the area's sample. */
  public double size(int area) {
    return sizes[area];
  }

  public double share(int category, int area) {
    double mean = 0;
    for (int index = 0; index < NODES; index++) {
      mean += weights[index] * share(nodes[index], category, area);
    }
    return isCertain(category) ? (double) Math.round(mean) : mean;
  }

  private double share(Node node, int category, int area) {
    return (counts[category][area] + node.concentration * node.shares[category])
        / (sizes[area] + node.concentration);
  }

  /** Returns whether the category holds none or all of the sample. */
  boolean isCertain(int category) {
    return nodes[0].shares[category] == 0 || nodes[0].shares[category] == 1;
  }

  /** Returns the posterior variance. */
  public double mse(int category, int area) {
    if (isCertain(category)) {
      return unseenMse(area);
    }
    double mean = share(category, area);
    if (sizes[area] == total) {
      return mean * (1 - mean) / (total + 1);
    }
    double mse = 0;
    for (int index = 0; index < NODES; index++) {
      Node node = nodes[index];
      double share = share(node, category, area);
      double overall = node.shares[category];
      double shrinkage = node.concentration / (sizes[area] + node.concentration);
      mse +=
          weights[index]
              * (share * (1 - share) / (sizes[area] + node.concentration + 1)
                  + shrinkage * shrinkage * overall * (1 - overall) / (node.size + 1)
                  + (share - mean) * (share - mean));
    }
    return mse;
  }

  double overallShare(int category) {
    double mean = 0;
    for (int index = 0; index < NODES; index++) {
      mean += weights[index] * nodes[index].shares[category];
    }
    return mean;
  }

  /** Returns the part of the MSE that comes from the overall share. */
  double overallVariance(int category, int area) {
    if (sizes[area] == total) {
      return mse(category, area);
    }
    if (isCertain(category)) {
      return 1 / ((total + 1) * (total + 1));
    }
    double variance = 0;
    for (int index = 0; index < NODES; index++) {
      Node node = nodes[index];
      double overall = node.shares[category];
      double shrinkage = node.concentration / (sizes[area] + node.concentration);
      variance +=
          weights[index] * shrinkage * shrinkage * overall * (1 - overall) / (node.size + 1);
    }
    return variance;
  }

  /** Returns the share's covariance with the standardised shrinkage of an average area. */
  double concentrationLoading(int category, int area) {
    double centre = 0;
    for (int index = 0; index < NODES; index++) {
      centre += weights[index] * index;
    }
    double covariance = 0;
    double variance = 0;
    for (int index = 0; index < NODES; index++) {
      covariance += weights[index] * (index - centre) * share(nodes[index], category, area);
      variance += weights[index] * (index - centre) * (index - centre);
    }
    return variance > 0 && !isCertain(category) ? covariance / Math.sqrt(variance) : 0;
  }

  /**
   * Returns the mean square of a share that was seen nowhere, as if half a unit had been. It is
   * larger in an area with a small sample, which need not be like the others.
   */
  private double unseenMse(int area) {
    double mse = 1 / ((total + 1) * (total + 1));
    for (int index = 0; index < NODES && sizes[area] < total; index++) {
      Node node = nodes[index];
      double units = sizes[area] + node.concentration;
      double share = node.concentration / units * 0.5 / (node.size + 1);
      mse += weights[index] * share * (1 - share) / (units + 1);
    }
    return mse;
  }

  /** Returns the size of the sample whose plain share would be as precise as the shrunken one. */
  public double effectiveSize(int category, int area) {
    double share = share(category, area);
    return isCertain(category) ? total : share * (1 - share) / mse(category, area);
  }

  /** Writes a share to a row of the estimates, with the beta interval of its mean and MSE. */
  public void write(int category, int area, double level, AreaEstimates estimates, int row) {
    double share = share(category, area);
    estimates.estimate()[row] = share;
    estimates.mse()[row] = mse(category, area);
    if (isCertain(category)) {
      // The exact one-sided limit, for a sample of the size that has this MSE.
      double reach = 1 - Math.pow(1 - level, 1 / (1 / Math.sqrt(unseenMse(area)) - 1));
      estimates.lower()[row] = share * (1 - reach);
      estimates.upper()[row] = Math.max(share, reach);
      return;
    }
    double size = Math.max(effectiveSize(category, area) - 1, 0.1);
    BetaDistribution beta = new BetaDistribution(null, size * share, size * (1 - share), 1e-10);
    estimates.lower()[row] = Math.min(share, beta.inverseCumulativeProbability(0.5 - level / 2));
    estimates.upper()[row] = Math.max(share, beta.inverseCumulativeProbability(0.5 + level / 2));
  }
}
