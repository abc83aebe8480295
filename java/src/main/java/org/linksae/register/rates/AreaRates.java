package org.linksae.register.rates;

import java.util.Arrays;
import org.linksae.register.support.VarianceDoubt;

/**
 * A workspace for one area's estimated rates and the covariance of their errors, which is diag(own)
 * + shared * l l' - l c' - c l', with l the loadings and c the crossings.
 */
final class AreaRates {
  final double[] rates;

  /** The predictions under the reference variances. */
  final double[] best;

  double effect;

  /** The parts of the error, for {@link RateErrors}. The two scales multiply the loadings. */
  final double[] loadings;

  double levelScale;
  double factorScale;
  final double[] cellVariances;

  /** The derivative of each rate by its pooled one, and the variance of that. */
  final double[] pooledSlopes;

  final double[] pooledVariances;

  /** The relative variance of the pooled rates' precision-weighted mean. */
  final double levelVariance;

  private final RiskModel model;
  private final CohortTable table;
  private final AreaEffect predictor;
  private final double[] own;
  private final double[] crossings;
  private double shared;

  AreaRates(RiskModel model) {
    this.model = model;
    table = model.table();
    predictor = new AreaEffect(table);
    rates = new double[table.cohorts];
    best = new double[table.cohorts];
    own = new double[table.cohorts];
    loadings = new double[table.cohorts];
    crossings = new double[table.cohorts];
    cellVariances = new double[table.cohorts];
    pooledSlopes = new double[table.cohorts];
    pooledVariances = new double[table.cohorts];
    // The error of synthetic rates has the pool's cell factors in another part.
    Arrays.setAll(
        pooledVariances,
        model.method() == Smoothing.Method.SYNTHETIC
            ? this::poissonVariance
            : this::pooledVariance);
    double precision = 0;
    for (int cohort = 0; cohort < table.cohorts; cohort++) {
      precision += Math.pow(table.pooledRates[cohort], 2) / pooledVariances[cohort];
    }
    levelVariance = 1 / precision;
  }

  void compute(int area) {
    predictor.predict(area, model.chosen(), rates);
    effect = predictor.effect;
    predictor.predict(area, model.reference(), best);
    switch (model.method()) {
      case MODEL -> predictionErrors(area);
      case SYNTHETIC -> synthetic(area);
      case DIRECT -> direct(area);
    }
  }

  /** Returns the variance of a pooled rate, apart from what the areas' effects give it. */
  private double pooledVariance(int cohort) {
    double rate = table.pooledRates[cohort];
    return poissonVariance(cohort)
        + rate * rate * model.reference().cell()[cohort] * table.concentrations[cohort];
  }

  /** A cohort without any event is as uncertain as a cohort with one. */
  private double poissonVariance(int cohort) {
    double exposure = table.totalExposures[cohort];
    return Math.max(table.pooledRates[cohort], 1 / exposure) / exposure;
  }

  /**
   * The predictor's own error, plus those from the pooled rates and the variances. The first is
   * scaled by the predicted risk, as a gamma posterior would be; its mean stays the same.
   */
  private void predictionErrors(int area) {
    RiskVariances variances = model.reference();
    double shrinkage = predictor.shrinkage;
    double uncertainty = variances.area() * shrinkage;
    double level = predictor.effect;
    double areaDoubt =
        table.contrast(area)
            * VarianceDoubt.bounded(
                variances.area(), variances.areaError(), shrinkage * predictor.weight);
    shared =
        uncertainty * level
            + shrinkage * shrinkage * (variances.area() * table.areaConcentration + areaDoubt);
    factorScale = Math.sqrt(uncertainty * level + shrinkage * shrinkage * areaDoubt);
    levelScale =
        shrinkage
            * Math.sqrt(level * level * levelVariance + variances.area() * table.areaConcentration);
    for (int cohort = 0; cohort < table.cohorts; cohort++) {
      double rate = table.pooledRates[cohort];
      double damping = predictor.damping[cohort];
      double weight = predictor.weights[cohort];
      double pooled = level * level * pooledVariances[cohort];
      double leverage = rate > 0 ? uncertainty * weight / rate : 0;
      loadings[cohort] = rate * damping;
      crossings[cohort] = damping * pooled * leverage;
      shared += pooled * leverage * leverage;
      double cell = variances.cell()[cohort];
      double cellDoubt =
          table.contrast(area, cohort)
              * VarianceDoubt.bounded(cell, variances.cellError()[cohort], weight);
      own[cohort] =
          loadings[cohort] * cell * best[cohort]
              + damping * damping * (pooled + rate * rate * cellDoubt);
      pooledSlopes[cohort] = damping * level;
      cellVariances[cohort] = Math.max(0, own[cohort] - damping * damping * pooled);
    }
  }

  private void synthetic(int area) {
    RiskVariances variances = model.reference();
    double areaVariance = VarianceDoubt.floored(variances.area(), variances.areaError());
    shared = table.contrast(area) * areaVariance;
    factorScale = Math.sqrt(areaVariance);
    for (int cohort = 0; cohort < table.cohorts; cohort++) {
      double rate = table.pooledRates[cohort];
      rates[cohort] = rate;
      loadings[cohort] = rate;
      double cell = variances.cell()[cohort];
      double floored = VarianceDoubt.floored(cell, variances.cellError()[cohort]);
      // The pooled variance holds the concentration's part of the contrast already.
      double spread = table.contrast(area, cohort) * floored - table.concentrations[cohort] * cell;
      own[cohort] = pooledVariance(cohort) + rate * rate * spread;
      pooledSlopes[cohort] = 1;
      cellVariances[cohort] = rate * rate * floored;
    }
  }

  /** The Poisson variance is taken at the predicted rate: at a count of 0 it would vanish. */
  private void direct(int area) {
    synthetic(area);
    factorScale = Math.sqrt(shared);
    for (int cohort = 0; cohort < table.cohorts; cohort++) {
      double exposure = table.exposure(area, cohort);
      if (exposure > 0) {
        rates[cohort] = table.count(area, cohort) / exposure;
        own[cohort] = Math.max(best[cohort], 0.5 / table.totalExposures[cohort]) / exposure;
        loadings[cohort] = 0;
        pooledSlopes[cohort] = 0;
        cellVariances[cohort] = own[cohort];
      }
    }
  }

  /** Returns the variance of the error in the sum of gradient * rate over a range of cohorts. */
  double variance(double[] gradient, int from, int to) {
    double variance = 0;
    double loading = 0;
    double crossing = 0;
    for (int cohort = from; cohort < to; cohort++) {
      variance += gradient[cohort] * gradient[cohort] * own[cohort];
      loading += gradient[cohort] * loadings[cohort];
      crossing += gradient[cohort] * crossings[cohort];
    }
    return variance + loading * (shared * loading - 2 * crossing);
  }

  /** Returns the MSE of an estimate, given that variance and its value at the best rates. */
  double mse(double variance, double estimate, double atBest) {
    double gap = model.method() == Smoothing.Method.MODEL ? estimate - atBest : 0;
    return variance + gap * gap;
  }
}
