package org.linksae.unit.target;

import java.util.Arrays;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.FittedModel;

/** The error of area means whose covariates are known for only some of the units. */
final class UnknownCovariates {
  private UnknownCovariates() {}

  /**
   * The N1 units with covariates are a random sample of the area's N, so their mean fit errs with
   * the variance (1 / N1 - 1 / N) S^2, where S^2 is the variance of the fit within areas.
   */
  static double[] variances(FittedModel fit, UnitData data, double[] unknownCounts) {
    LinksaeException.require(
        unknownCounts.length == data.areaCount(), "Give one count of unknown units for each area.");
    Sample sample = data.sample();
    double[] fitted = fit.fitted();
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
    return variances;
  }
}
