package org.linksae.unit.ebp;

import java.util.Arrays;
import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Domains;
import org.linksae.data.UnitData;

/**
 * Takes away the MSEs that say nothing. A bootstrap sees no error where every replicate gives the
 * same value, as when the model puts all of an area on one side of the poverty line. Short of a
 * census that is no knowledge.
 */
final class FalseCertainty {
  private static final double ROUNDING = 1e-12;

  /** A share has no error if that is less than this many units. */
  private static final double FEWEST_UNITS = 1e-3;

  private final List<Indicator> indicators;
  private final boolean totals;

  /** By predicted area and then by group: its units, and those of them that are not sampled. */
  private final double[] sizes;

  private final double[] unsampled;

  FalseCertainty(UnitData data, int[] areas, EbpOptions options) {
    indicators = options.indicators();
    totals = options.totals();
    Domains domains =
        new Domains(Arrays.stream(areas).mapToDouble(data::size).toArray(), options.groupOfArea());
    sizes = domains.sizes();
    unsampled = domains.extend(Arrays.stream(areas).mapToDouble(data::unsampledShare).toArray());
  }

  /** Also takes away an estimate that is infinite, since its expectation does not exist. */
  AreaEstimates ofPredictions(AreaEstimates estimates) {
    for (int at = 0; at < estimates.estimate().length; at++) {
      Indicator indicator = indicators.get(at % indicators.size());
      boolean isShare = indicator.isAdditive() && indicator.kind() != Indicator.Kind.MEAN;
      double units = Math.sqrt(estimates.mse()[at]) * (totals ? 1 : sizes[at / indicators.size()]);
      if (!Double.isFinite(estimates.estimate()[at])) {
        estimates.put(new int[] {at}, AreaEstimates.blank(1));
      } else if (isOpen(at) && (looksExact(estimates, at) || (isShare && units < FEWEST_UNITS))) {
        blank(estimates, at);
      }
    }
    return estimates;
  }

  AreaEstimates ofDirect(AreaEstimates estimates) {
    for (int at = 0; at < estimates.estimate().length; at++) {
      if (isOpen(at) && looksExact(estimates, at)) {
        blank(estimates, at);
      }
    }
    return estimates;
  }

  private boolean isOpen(int at) {
    return unsampled[at / indicators.size()] > 0;
  }

  private static boolean looksExact(AreaEstimates estimates, int at) {
    return Math.sqrt(estimates.mse()[at]) <= ROUNDING * Math.abs(estimates.estimate()[at]);
  }

  private static void blank(AreaEstimates estimates, int at) {
    estimates.mse()[at] = Double.NaN;
    estimates.lower()[at] = Double.NaN;
    estimates.upper()[at] = Double.NaN;
  }
}
