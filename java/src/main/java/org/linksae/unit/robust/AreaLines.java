package org.linksae.unit.robust;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;

/**
 * What a robust fit predicts for a unit of each area: x'b_i + u_i, in the sample's basis.
 *
 * @param central the line of an area without sample
 * @param coefficients b_i, for every area of the sample or the population
 * @param effects u_i, for the same areas
 */
@Internal
public record AreaLines(double[] central, double[][] coefficients, double[] effects) {
  /** Returns lines that differ only in their effects. */
  public static AreaLines parallel(double[] coefficients, double[] effects) {
    double[][] shared = new double[effects.length][];
    Arrays.fill(shared, coefficients);
    return new AreaLines(coefficients, shared, effects);
  }

  /** Returns the number of areas that need a line. */
  public static int count(UnitData data) {
    return Math.max(data.areaCount(), data.sample().areaCount());
  }

  /** Returns the prediction for each sampled unit, from these covariates of the sample. */
  public double[] fitted(Sample sample, Covariates covariates) {
    double[] fitted = new double[sample.size()];
    for (int area = 0; area < sample.areaCount(); area++) {
      covariates.predict(coefficients[area], fitted, sample.start(area), sample.end(area));
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        fitted[unit] += effects[area];
      }
    }
    return fitted;
  }
}
