package org.linksae.unit.model;

import java.util.Arrays;
import org.linksae.numeric.SortOrder;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

/** The distribution of an area's effect, as a mixture of normals. */
public record EffectPosterior(double[] means, double[] variances, double[] probabilities) {
  public static EffectPosterior normal(double mean, double variance) {
    return new EffectPosterior(new double[] {mean}, new double[] {variance}, new double[] {1});
  }

  /** Returns the distribution on the nodes of a quadrature. */
  public static EffectPosterior onNodes(double[] effects, double[] probabilities) {
    return new EffectPosterior(effects, new double[effects.length], probabilities);
  }

  /** Joins the parts within each run of this width into a normal of their mean and variance. */
  public EffectPosterior coarsened(double width) {
    if (this.means.length == 1) {
      return this;
    }
    double[] effects = this.means;
    double[] means = new double[effects.length];
    double[] variances = new double[effects.length];
    double[] masses = new double[effects.length];
    int last = -1;
    double start = Double.NEGATIVE_INFINITY;
    for (int node : SortOrder.of(effects, 0, effects.length)) {
      if (!(effects[node] <= start + width)) {
        start = effects[node];
        last++;
      }
      double share = probabilities[node] / (masses[last] + probabilities[node]);
      double gap = effects[node] - means[last];
      masses[last] += probabilities[node];
      means[last] += share * gap;
      variances[last] =
          (1 - share) * (variances[last] + share * gap * gap) + share * this.variances[node];
    }
    return new EffectPosterior(
        Arrays.copyOf(means, last + 1),
        Arrays.copyOf(variances, last + 1),
        Arrays.copyOf(masses, last + 1));
  }

  /** Returns the mean without some evidence, given the log of its density at each part. */
  public double meanWithout(double[] logDensities) {
    double least = Arrays.stream(logDensities).min().orElseThrow();
    double total = 0;
    double sum = 0;
    for (int part = 0; part < means.length; part++) {
      double odds = probabilities[part] * Math.exp(least - logDensities[part]);
      total += odds;
      sum += odds * means[part];
    }
    return sum / total;
  }

  public double variance() {
    double mean = Vectors.dot(probabilities, means);
    double variance = Vectors.dot(probabilities, variances);
    for (int part = 0; part < means.length; part++) {
      variance += probabilities[part] * (means[part] - mean) * (means[part] - mean);
    }
    return variance;
  }

  public double draw(RandomStream random) {
    double left = random.nextDouble();
    int part = 0;
    while (part < means.length - 1 && left >= probabilities[part]) {
      left -= probabilities[part++];
    }
    return means[part] + Math.sqrt(variances[part]) * random.nextGaussian();
  }
}
