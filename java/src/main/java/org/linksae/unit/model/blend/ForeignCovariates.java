package org.linksae.unit.model.blend;

import java.util.Arrays;
import org.linksae.data.Sample;
import org.linksae.linkage.InAreaDesign;
import org.linksae.numeric.Line;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * What wrong partners from other areas do to c = (x - xbar)'b, where a record keeps its own area.
 * They pull x toward the nation's, so c falls with the area's level a = xbar'b. Over all areas x
 * keeps its variance, so that of c gains -2 Cov(c, a).
 *
 * @param drifts by unit, its expected c
 */
record ForeignCovariates(double[] drifts, double addedVariance) {
  /** The standard errors that the fall must pass. */
  private static final double EVIDENT = 3;

  /** Takes each record's c and weight. */
  static ForeignCovariates of(
      InAreaDesign links, double[] coefficients, double[] deviations, double[] weights) {
    Sample sample = links.sample();
    double[] shares = new double[weights.length];
    Arrays.setAll(shares, unit -> links.isLinked(unit) ? weights[unit] : 0);
    Vectors.scale(1 / Vectors.sum(shares), shares);
    double[] levels = new double[shares.length];
    for (int area = 0; area < sample.areaCount(); area++) {
      double level = links.means().predict(area, coefficients);
      Arrays.fill(levels, sample.start(area), sample.end(area), level);
    }
    Line line = Line.of(levels, deviations, shares);
    double slope =
        line.slope() < -EVIDENT * line.slopeError(levels, deviations, shares) ? line.slope() : 0;
    double mean = Vectors.dot(shares, levels);
    double[] gaps = Arrays.stream(levels).map(level -> level - mean).toArray();
    double[] drifts = Arrays.stream(gaps).map(gap -> slope * gap).toArray();
    return new ForeignCovariates(
        drifts, -2 * Vectors.dot(shares, NewVectors.product(drifts, gaps)));
  }
}
