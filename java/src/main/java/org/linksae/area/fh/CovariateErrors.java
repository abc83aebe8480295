package org.linksae.area.fh;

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
      LinksaeException.refuse(
          column.length,
          area -> !(column[area] >= 0 && Double.isFinite(column[area])),
          "The error variance of a covariate is missing, infinite or negative in {areas}. Give 0 where the covariate is exact.");
    }
  }
}
