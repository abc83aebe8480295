package org.linksae.unit.error;

import org.apache.commons.math3.analysis.UnivariateFunction;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Domains;
import org.linksae.numeric.NormalTable;
import org.linksae.numeric.Roots;
import org.linksae.unit.model.MeanError;

/** The variance and quantiles of a posterior that is a mixture of Student's distributions. */
final class PosteriorSummary {
  private final double[] probabilities;
  private final double degrees;

  /** By node and domain: the mean less the posterior mean, and the variance. */
  private final double[][] shifts;

  private final double[][] variances;

  PosteriorSummary(MeanError.Integrated posterior, Domains domains) {
    probabilities = posterior.probabilities();
    degrees = posterior.degrees();
    shifts = new double[probabilities.length][];
    variances = new double[probabilities.length][];
    for (int index = 0; index < shifts.length; index++) {
      MeanError.Node node = posterior.nodes().apply(index);
      shifts[index] = domains.extend(node.shifts());
      variances[index] = DeltaMethod.mse(node.error(), domains);
    }
  }

  AreaEstimates about(double[] means, double level) {
    double[] mse = new double[means.length];
    double[] lower = means.clone();
    double[] upper = means.clone();
    for (int domain = 0; domain < mse.length; domain++) {
      if (variances[0][domain] > 0) {
        for (int node = 0; node < shifts.length; node++) {
          mse[domain] +=
              probabilities[node] * (variances[node][domain] + Math.pow(shifts[node][domain], 2));
        }
        lower[domain] += quantile(domain, Math.sqrt(mse[domain]), (1 - level) / 2);
        upper[domain] += quantile(domain, Math.sqrt(mse[domain]), (1 + level) / 2);
      }
    }
    return new AreaEstimates(means, mse, lower, upper);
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
