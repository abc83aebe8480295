package org.linksae.unit.model.mismatch;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;

/**
 * The posterior of the share of wrong links whose response is foreign. Wrong links follow their
 * area's level only as far as they belong to it. The evidence is the score of that slope beside a
 * free intercept, so neither the width nor the side of a tail counts.
 *
 * @param none the probability that the share is zero. Its prior is 1/2, and the rest of the prior
 *     rises with the share, since most of a linker's wrong partners live elsewhere or none do.
 */
record ForeignShare(double mean, double none) {
  private static final int STEPS = 10;

  /** Some wrong link may always be of the record's own area. */
  private static final double MOST = 0.99;

  static ForeignShare of(RecordTerms records) {
    InAreaMixture mixture = records.mixture();
    double now = mixture.modelledForeign();
    DMatrixRMaj products = new DMatrixRMaj(2, 2);
    double[] totals = new double[2];
    double[] scores = new double[2];
    records.forEach(
        link -> {
          double local = mixture.sample.response()[link.unit()] - link.gap();
          double level = local - mixture.others().foreignMean(link.unit());
          double variance = link.variance() + now * (1 - now) * level * level;
          scores[0] = link.weight() * link.wrong() * (link.gap() + now * level) / variance;
          scores[1] = -scores[0] * level;
          Vectors.addScaled(1, scores, totals);
          Matrices.addOuter(1, scores, products);
        });
    double slope = products.get(0, 1) / products.get(0, 0);
    double score = totals[1] - slope * totals[0];
    double information = products.get(1, 1) - slope * products.get(0, 1);
    double[] shares = new double[STEPS + 1];
    Arrays.setAll(shares, step -> MOST * step / STEPS);
    double[] masses =
        Arrays.stream(shares)
            .map(at -> (at - now) * (score - information * (at - now) / 2))
            .toArray();
    double top = Arrays.stream(masses).max().orElseThrow();
    Arrays.setAll(
        masses,
        step -> (step == 0 ? STEPS * (STEPS + 1) / 2.0 : step) * Math.exp(masses[step] - top));
    double total = Vectors.sum(masses);
    return total > 0
        ? new ForeignShare(Vectors.dot(masses, shares) / total, masses[0] / total)
        : new ForeignShare(0, 1);
  }
}
