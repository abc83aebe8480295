package org.linksae.register.rates;

/** A workspace for the best linear predictor of one area's relative risks, by Sherman-Morrison. */
final class AreaEffect {
  private final CohortTable table;

  /** For each cohort, 1 / (1 + cell variance * expected): the weight not given to its own count. */
  final double[] damping;

  /** The precision of each cohort's ratio of count to expected, and the sum of those. */
  final double[] weights;

  double weight;

  /** Each ratio less 1, times its precision, and the sum of those. */
  final double[] residuals;

  double residual;

  /** The weight that the area's effect gives to its prior mean of 1. */
  double shrinkage;

  double effect;

  AreaEffect(CohortTable table) {
    this.table = table;
    damping = new double[table.cohorts];
    weights = new double[table.cohorts];
    residuals = new double[table.cohorts];
  }

  void compute(int area, double areaVariance, double[] cellVariance) {
    weight = 0;
    residual = 0;
    for (int cohort = 0; cohort < table.cohorts; cohort++) {
      double expected = table.expected(area, cohort);
      damping[cohort] = 1 / (1 + cellVariance[cohort] * expected);
      weights[cohort] = damping[cohort] * expected;
      residuals[cohort] = damping[cohort] * (table.count(area, cohort) - expected);
      weight += weights[cohort];
      residual += residuals[cohort];
    }
    shrinkage = 1 / (1 + areaVariance * weight);
    effect = 1 + areaVariance * shrinkage * residual;
  }

  /** Computes an area's effect, and writes its predicted rates. */
  void predict(int area, RiskVariances variances, double[] rates) {
    compute(area, variances.area(), variances.cell());
    for (int cohort = 0; cohort < table.cohorts; cohort++) {
      double risk =
          damping[cohort] * (effect + variances.cell()[cohort] * table.count(area, cohort));
      rates[cohort] = table.pooledRates[cohort] * risk;
    }
  }
}
