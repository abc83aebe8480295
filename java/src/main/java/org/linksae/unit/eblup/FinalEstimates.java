package org.linksae.unit.eblup;

import java.util.Arrays;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.Vectors;

/** The steps that follow any fit of area means: the error of incomplete means, and totals. */
final class FinalEstimates {
  private FinalEstimates() {}

  static EblupFit of(EblupFit fit, UnitData data, EblupOptions options) {
    AreaEstimates estimates = fit.estimates();
    if (options.unknownCounts().length > 0) {
      estimates = widened(estimates, unknownErrors(fit, data, options.unknownCounts()));
    }
    if (options.totals()) {
      double[] sizes = new double[data.domains().count()];
      Arrays.setAll(sizes, data.domains()::size);
      estimates = Totals.of(estimates, sizes);
    }
    return fit.withEstimates(estimates);
  }

  /**
   * The N1 units with covariates are a random sample of the area's N, so their mean fit errs with
   * the variance (1 / N1 - 1 / N) S^2, where S^2 is the variance of the fit within areas.
   */
  private static double[] unknownErrors(EblupFit fit, UnitData data, double[] unknownCounts) {
    LinksaeException.require(
        unknownCounts.length == data.areaCount(), "Give one count of unknown units for each area.");
    Sample sample = data.sample();
    double[] fitted = sample.toUnits(fit.fitted());
    double squares = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      if (sample.count(area) > 1) {
        double[] own = Arrays.copyOfRange(fitted, sample.start(area), sample.end(area));
        squares += (own.length - 1) * Vectors.variance(own);
      }
    }
    double spread = squares / (sample.size() - sample.sampledAreas());
    double[] variances = new double[data.areaCount()];
    for (int area = 0; area < variances.length; area++) {
      double size = data.size(area);
      variances[area] =
          data.unsampledShare(area) == 0
              ? 0
              : spread * (1 / (size - unknownCounts[area]) - 1 / size);
    }
    return data.domains().extendIndependent(variances);
  }

  private static AreaEstimates widened(AreaEstimates estimates, double[] added) {
    double[] estimate = estimates.estimate();
    double[] mse = estimates.mse().clone();
    double[] lower = estimates.lower().clone();
    double[] upper = estimates.upper().clone();
    for (int domain = 0; domain < mse.length; domain++) {
      if (added[domain] > 0) {
        double factor = Math.sqrt(1 + added[domain] / mse[domain]);
        mse[domain] += added[domain];
        lower[domain] = estimate[domain] + factor * (lower[domain] - estimate[domain]);
        upper[domain] = estimate[domain] + factor * (upper[domain] - estimate[domain]);
      }
    }
    return new AreaEstimates(estimate, mse, lower, upper);
  }
}
