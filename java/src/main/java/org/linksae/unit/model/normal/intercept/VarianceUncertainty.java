package org.linksae.unit.model.normal.intercept;

/** The asymptotic covariance and bias of the estimated area and unit variances. */
public record VarianceUncertainty(
    double areaArea, double areaUnit, double unitUnit, double areaBias, double unitBias) {
  /**
   * Inverts the expected information I. The bias of ML is -I^-1 t / 2, where t_k = tr(cov(b) X'V^-1
   * V_k V^-1 X) (Datta and Lahiri, 2000); pass zeros for t under REML.
   */
  static VarianceUncertainty of(
      double areaArea, double areaUnit, double unitUnit, double areaTrace, double unitTrace) {
    double determinant = areaArea * unitUnit - areaUnit * areaUnit;
    double a = unitUnit / determinant;
    double b = -areaUnit / determinant;
    double c = areaArea / determinant;
    return new VarianceUncertainty(
        a, b, c, -(a * areaTrace + b * unitTrace) / 2, -(b * areaTrace + c * unitTrace) / 2);
  }
}
