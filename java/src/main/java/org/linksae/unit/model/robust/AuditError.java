package org.linksae.unit.model.robust;

import java.util.Arrays;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;

/** The binomial error of audited exchangeable rates, with eta = lambda (Salvati et al., 2021). */
final class AuditError implements RateError {
  private final UnitData data;
  private final ExchangeableDesign design;
  private final double[] meanSlopes;
  private final boolean effectFromExpected;

  /** The area effect comes from residuals about X*, or else from ones weighted by about lambda. */
  AuditError(
      UnitData data, double[] coefficients, ExchangeableDesign design, boolean effectFromExpected) {
    this.design = design;
    this.effectFromExpected = effectFromExpected;
    this.data = data;
    ExchangeableDesign.Moments moments = design.at(coefficients);
    double[] fit = data.sample().covariates().predict(coefficients);
    Arrays.setAll(fit, unit -> moments.meanSlope(unit, fit[unit]));
    meanSlopes = fit;
  }

  @Override
  public int parameterCount() {
    return design.rateCount();
  }

  @Override
  public void forTerms(int unit, Term term) {
    term.accept(design.rateOf(unit), 1);
  }

  @Override
  public boolean independent() {
    return true;
  }

  @Override
  public double covariance(int first, int second) {
    return first == second ? design.rateVariance(first) : 0;
  }

  @Override
  public double scoreSlope(int unit, double score, double slope) {
    return -slope * meanSlopes[unit];
  }

  @Override
  public double estimateSlope(int area, int unit, double share, double noise, double centred) {
    double throughEffect =
        effectFromExpected ? -share * meanSlopes[unit] : noise / design.correct(unit);
    return throughEffect - meanSlopes[unit] / data.size(area);
  }
}
