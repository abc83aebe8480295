package org.linksae.unit.error;

import java.util.Arrays;
import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Domains;
import org.linksae.data.UnitData;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.blend.Blend;

/**
 * Combines the candidates' estimates. The MSE is the weighted mean of each one's MSE and squared
 * distance from the blend , which is what allows for the weights having come from the data. In
 * doubt it rises toward the uncorrected fit's.
 */
public final class BlendedEstimates {
  private BlendedEstimates() {}

  /**
   * Takes each candidate's estimates of the areas and then the groups, and the range of the values.
   *
   * @param exact each area's value in its sample, which stands if that is the whole area
   */
  public static AreaEstimates of(
      Blend blend,
      List<AreaEstimates> candidates,
      UnitData data,
      Domains domains,
      double[] exact,
      double least,
      double most,
      double level) {
    double[] open = new double[data.areaCount()];
    Arrays.setAll(open, data::unsampledShare);
    double[][] shifted = new double[candidates.size()][];
    for (int index = 0; index < shifted.length; index++) {
      double[] areas = Arrays.copyOf(candidates.get(index).estimate(), open.length);
      Vectors.addScaled(blend.shifts()[index], open, areas);
      Arrays.setAll(
          areas,
          area -> open[area] == 0 ? exact[area] : Math.max(least, Math.min(most, areas[area])));
      shifted[index] = domains.extend(areas);
    }
    return combined(blend, candidates, shifted, domains.extend(open), level).within(least, most);
  }

  /** Blends the estimates as they are, as for groups whose value is no mean of their areas'. */
  public static AreaEstimates asGiven(Blend blend, List<AreaEstimates> candidates, double level) {
    double[][] given = candidates.stream().map(AreaEstimates::estimate).toArray(double[][]::new);
    return combined(blend, candidates, given, NewVectors.filled(given[0].length, 1), level);
  }

  /** Takes each domain's unsampled share. */
  private static AreaEstimates combined(
      Blend blend,
      List<AreaEstimates> candidates,
      double[][] shifted,
      double[] shares,
      double level) {
    double[] estimate = blend.mean(index -> shifted[index]);
    double[] mse = new double[estimate.length];
    double[] quantiles = new double[estimate.length];
    for (int domain = 0; domain < mse.length; domain++) {
      double counted = 0;
      for (int index = 0; index < shifted.length; index++) {
        AreaEstimates own = candidates.get(index);
        double weight = blend.weights()[index];
        mse[domain] +=
            weight
                * (own.mse()[domain]
                    + shares[domain] * shares[domain] * blend.shiftVariances()[index]
                    + Math.pow(shifted[index][domain] - estimate[domain], 2));
        if (own.mse()[domain] > 0) {
          double margin =
              Math.max(
                  own.upper()[domain] - own.estimate()[domain],
                  own.estimate()[domain] - own.lower()[domain]);
          quantiles[domain] += weight * margin / Math.sqrt(own.mse()[domain]);
          counted += weight;
        }
      }
      mse[domain] += blend.doubt() * Math.max(0, candidates.get(0).mse()[domain] - mse[domain]);
      mse[domain] *= Math.signum(shares[domain]);
      quantiles[domain] = counted > 0 ? quantiles[domain] / counted : Double.NaN;
    }
    return AreaEstimates.withMargins(
        estimate,
        mse,
        domain ->
            Double.isNaN(quantiles[domain]) ? Normal.quantile(0.5 + level / 2) : quantiles[domain]);
  }
}
