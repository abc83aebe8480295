package org.linksae.area.fh;

import java.util.stream.IntStream;
import org.linksae.LinksaeException;

/**
 * Independent normal errors of known variance in some covariates.
 *
 * @param structural whether the true covariates are normal given the exact ones, and not fixed
 * @param columns the covariates that have errors
 * @param variances for each of those, its error variance in each area
 */
public record CovariateErrors(boolean structural, int[] columns, double[][] variances) {
  public CovariateErrors {
    LinksaeException.require(
        columns.length > 0 && columns.length == variances.length,
        "Each covariate with errors needs its variances.");
    for (double[] column : variances) {
      int[] faulty =
          IntStream.range(0, column.length)
              .filter(area -> !(column[area] >= 0 && Double.isFinite(column[area])))
              .toArray();
      if (faulty.length > 0) {
        throw new LinksaeException(
            "The error variance of a covariate is missing, infinite or negative in {areas}. Give 0 where the covariate is exact.",
            faulty);
      }
    }
  }
}
