package org.linksae.linkage;

import java.util.Arrays;
import java.util.function.IntPredicate;
import org.linksae.Internal;
import org.linksae.numeric.Line;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * Why records found no link, and so what their c = (x - xbar)'b may be. If the response decides, c
 * follows the response as it does among linked records. If the covariates decide, its level is that
 * at which the unlinked records' errors average the same as the others'. Over a whole sample c
 * averages about zero, which tells the odds of the two.
 *
 * @param controls c for all records
 * @param byResponse the probability that the response decides
 * @param variance what the doubt between the two adds to that of the whole sample's level
 */
@Internal
public record MissingLinks(double[] controls, double byResponse, double variance) {
  /** Takes, for all records, the response less its area's mean, c if linked, and a weight. */
  public static MissingLinks of(
      InAreaDesign links, double[] gaps, double[] known, double[] weights) {
    return links.hasUnlinked()
        ? of(links::isLinked, gaps, known, weights)
        : new MissingLinks(known, 0, 0);
  }

  /** The same, where some record has no link. */
  public static MissingLinks of(
      IntPredicate isLinked, double[] gaps, double[] known, double[] weights) {
    double[] shares = weights.clone();
    Vectors.scale(1 / Vectors.sum(shares), shares);
    double[] linkedShares = new double[shares.length];
    Arrays.setAll(linkedShares, unit -> isLinked.test(unit) ? shares[unit] : 0);
    Line line = Line.of(gaps, known, linkedShares);
    double[] controls = new double[known.length];
    Arrays.setAll(controls, unit -> isLinked.test(unit) ? known[unit] : line.at(gaps[unit]));

    double[] errors = NewVectors.difference(gaps, controls);
    double linked = Vectors.sum(linkedShares);
    double apart = Vectors.dot(shares, errors) - Vectors.dot(linkedShares, errors) / linked;
    double mean = Vectors.dot(shares, controls);
    double noise = Vectors.varianceOfMean(controls, shares, mean);
    double byResponse = 1 / (1 + Math.exp(noise > 0 ? -apart * (mean + apart / 2) / noise : -40));
    for (int unit : NewVectors.which(controls.length, isLinked.negate())) {
      controls[unit] += (1 - byResponse) * apart / (1 - linked);
    }
    return new MissingLinks(controls, byResponse, byResponse * (1 - byResponse) * apart * apart);
  }
}
