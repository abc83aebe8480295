package org.linksae.register.rates;

import org.linksae.data.AreaEstimates;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.register.UnsmoothedEstimates;
import org.linksae.register.support.GammaLimits;
import org.linksae.register.support.Results;
import org.linksae.resampling.Execution;

/**
 * Rates by area and cohort under the relative risk model (4.1) of Zhang and Giusti (2016). A count
 * is Poisson with mean exposure * pooled rate * a * c, where a is shared by the cohorts of an area,
 * c is the cell's own, and both have mean 1.
 */
public final class SmoothedRates {
  private SmoothedRates() {}

  /** Returns a rate for each cell of the table. */
  public static RateFit fit(
      CohortTable table, Smoothing smoothing, Settings settings, Execution execution) {
    RiskModel model = RiskModel.fit(table, smoothing, settings, execution);
    AreaEstimates estimates = Results.blank(table.counts.length);
    UnsmoothedEstimates direct = UnsmoothedEstimates.blank(table.counts.length);
    double[] effects = new double[table.areas];
    double[] ones = NewVectors.filled(table.cohorts, 1);
    GammaLimits limits = new GammaLimits(settings.level());
    AreaRates rates = new AreaRates(model);
    RateErrors errors =
        Results.wantsMse(settings)
            ? new RateErrors(model, rates, new RowLayout(table.cohorts, 1))
            : null;
    for (int area = 0, cell = 0; area < table.areas; area++) {
      execution.checkpoint();
      rates.compute(area);
      effects[area] = rates.effect;
      for (int cohort = 0; cohort < table.cohorts; cohort++, cell++) {
        double rate = rates.rates[cohort];
        double mse = rates.mse(rates.variance(ones, cohort, cohort + 1), rate, rates.best[cohort]);
        double count = table.count(area, cohort);
        double exposure = table.exposure(area, cohort);
        direct.estimate()[cell] = count / exposure;
        direct.variance()[cell] = count > 0 ? count / exposure / exposure : Double.NaN;
        estimates.estimate()[cell] = rate;
        estimates.mse()[cell] = mse;
        if (errors != null) {
          errors.add(cell, ones, cohort, cohort + 1);
        }
        if (smoothing.method() == Smoothing.Method.DIRECT && exposure > 0) {
          // Jeffreys' interval for a Poisson mean.
          double shape = count + 0.5;
          estimates.lower()[cell] = count > 0 ? limits.lower(shape, shape) / exposure : 0;
          estimates.upper()[cell] = limits.upper(shape, shape) / exposure;
        } else {
          estimates.lower()[cell] = limits.lower(rate, mse);
          estimates.upper()[cell] = limits.upper(rate, mse);
        }
      }
    }
    if (errors != null) {
      estimates = estimates.withJointError(errors.result(estimates.mse()));
    }
    return model.result(estimates.withRange(Results.NOT_NEGATIVE), direct, effects, settings);
  }
}
