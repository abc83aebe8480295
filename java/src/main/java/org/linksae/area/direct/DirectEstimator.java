package org.linksae.area.direct;

import java.util.Arrays;
import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.numeric.Vectors;

/**
 * Weighted means or totals of areas, from a stratified sample of units drawn with replacement. An
 * area is a domain, and its variance is that of the linearised estimator.
 */
public final class DirectEstimator {
  private DirectEstimator() {}

  /** Each unit's response, positive weight, and zero-based area and stratum. */
  public record Units(double[] response, double[] weight, int[] area, int[] stratum) {
    public Units {
      LinksaeException.require(
          weight.length == response.length
              && area.length == response.length
              && stratum.length == response.length,
          "The responses, weights, areas and strata differ in length.");
      LinksaeException.require(
          Vectors.allFinite(response)
              && Vectors.allFinite(weight)
              && Arrays.stream(weight).allMatch(value -> value > 0),
          "The responses must be finite, and the weights finite and positive.");
    }
  }

  /**
   * The estimates, and each area's sum of weights. The variance is NaN where an area has one unit,
   * a unit that is alone in its stratum, or a sample that does not vary.
   */
  public record Result(AreaEstimates estimates, double[] sizes) {}

  public static Result estimate(Units units, boolean totals, double level) {
    DirectSample sample =
        new DirectSample(
            units.area(),
            units.weight(),
            new double[][] {units.response()},
            List.of(DirectSample.Kind.ANY),
            totals);
    DirectErrors.Design design = DirectErrors.Design.ofStrata(sample, units.stratum());
    return new Result(
        DirectErrors.of(sample, sample.estimates, design, level).estimates(), sample.sizes);
  }
}
