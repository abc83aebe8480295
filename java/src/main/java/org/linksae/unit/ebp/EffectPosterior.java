package org.linksae.unit.ebp;

import java.util.Arrays;
import org.linksae.numeric.SortOrder;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.mixture.MixturePosterior;

/** The distribution of an area's effect, as a mixture of normals. */
record EffectPosterior(double[] means, double[] variances, double[] probabilities) {
  static EffectPosterior normal(double mean, double variance) {
    return new EffectPosterior(new double[] {mean}, new double[] {variance}, new double[] {1});
  }

  /** Joins the nodes within each run of this width into a normal of their mean and variance. */
  static EffectPosterior of(MixturePosterior.Nodes nodes, double width) {
    double[] effects = nodes.effects();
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
      double share = nodes.probabilities()[node] / (masses[last] + nodes.probabilities()[node]);
      double gap = effects[node] - means[last];
      masses[last] += nodes.probabilities()[node];
      means[last] += share * gap;
      variances[last] = (1 - share) * (variances[last] + share * gap * gap);
    }
    return new EffectPosterior(
        Arrays.copyOf(means, last + 1),
        Arrays.copyOf(variances, last + 1),
        Arrays.copyOf(masses, last + 1));
  }

  double variance() {
    double mean = Vectors.dot(probabilities, means);
    double variance = Vectors.dot(probabilities, variances);
    for (int part = 0; part < means.length; part++) {
      variance += probabilities[part] * (means[part] - mean) * (means[part] - mean);
    }
    return variance;
  }

  double draw(RandomStream random) {
    double left = random.nextDouble();
    int part = 0;
    while (part < means.length - 1 && left >= probabilities[part]) {
      left -= probabilities[part++];
    }
    return means[part] + Math.sqrt(variances[part]) * random.nextGaussian();
  }
}
