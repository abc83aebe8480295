package org.linksae.unit.error;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.commons.math3.analysis.UnivariateFunction;
import org.linksae.data.Domains;
import org.linksae.data.JointError;
import org.linksae.numeric.NormalTable;
import org.linksae.numeric.Roots;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.MeanError;

/** The variance and quantiles of a posterior that is a mixture of Student's distributions. */
final class PosteriorSummary {
  /** A node that is less likely has no factor of its own in the joint error. */
  private static final double LEAST_PROBABILITY = 1e-4;

  private final double[] probabilities;
  private final double degrees;

  /** By node and domain: the mean less the posterior mean, and the variance. */
  private final double[][] shifts;

  private final double[][] variances;
  private final double[] mse;
  private final JointError joint;

  PosteriorSummary(MeanError.Integrated posterior, Domains domains) {
    probabilities = posterior.probabilities();
    degrees = posterior.degrees();
    shifts = new double[probabilities.length][];
    variances = new double[probabilities.length][];
    mse = new double[domains.count()];
    // The coefficients' factors vary with the node mostly in size, so one node's stand for all.
    double[][] typical = new double[0][];
    double typicalSize = 0;
    double largestShare = 0;
    double meanSize = 0;
    List<double[]> factors = new ArrayList<>();
    for (int index = 0; index < shifts.length; index++) {
      MeanError.Node node = posterior.nodes().apply(index);
      JointError given = node.error().joint();
      shifts[index] = domains.extend(node.shifts());
      variances[index] = domains.variances(given);
      Vectors.addScaled(probabilities[index], variances[index], mse);
      Vectors.addSquares(probabilities[index], shifts[index], mse);
      double size = Arrays.stream(given.shared()).mapToDouble(one -> Vectors.dot(one, one)).sum();
      meanSize += probabilities[index] * size;
      if (probabilities[index] * size > largestShare) {
        largestShare = probabilities[index] * size;
        typical = given.shared();
        typicalSize = size;
      }
      if (probabilities[index] > LEAST_PROBABILITY) {
        Vectors.scale(Math.sqrt(probabilities[index]), node.shifts());
        factors.add(node.shifts());
      }
    }
    Arrays.setAll(mse, domain -> variances[0][domain] > 0 ? mse[domain] : 0);
    double[] own = Arrays.copyOf(mse, domains.areaCount());
    for (double[] factor : typical) {
      Vectors.scale(Math.sqrt(meanSize / typicalSize), factor);
      factors.add(factor);
    }
    factors.forEach(factor -> Vectors.addSquares(-1, factor, own));
    joint = JointError.of(own, factors.toArray(double[][]::new));
  }

  MeasuredError error() {
    return new MeasuredError(mse, joint, Optional.of(this::quantiles), 0);
  }

  private double[] quantiles(double probability) {
    double[] quantiles = new double[mse.length];
    Arrays.setAll(quantiles, at -> mse[at] > 0 ? quantile(at, Math.sqrt(mse[at]), probability) : 0);
    return quantiles;
  }

  private double quantile(int domain, double scale, double probability) {
    double reach = 2 / Math.sqrt(Math.min(probability, 1 - probability));
    UnivariateFunction excess =
        at -> {
          double below = 0;
          for (int node = 0; node < shifts.length; node++) {
            double gap = at * scale - shifts[node][domain];
            below += probabilities[node] * student(gap / Math.sqrt(variances[node][domain]));
          }
          return below - probability;
        };
    return scale * Roots.between(excess, -reach, reach, 1e-8);
  }

  /** The distribution function of Student's t scaled to unit variance, by a normalising map. */
  private double student(double z) {
    double squared = degrees * Math.log1p(z * z / (degrees - 2));
    return NormalTable.distribution(Math.copySign(Math.sqrt(squared * (1 - 0.5 / degrees)), z));
  }
}
