package org.linksae.register.rates;

/**
 * Weighted statistics whose means are a variance times their weight. The area variance comes from
 * the products of residuals of different cohorts in one area. A cell variance comes from the excess
 * over Poisson variation about the area's effect, as the other cohorts predict it. Both allow for
 * the area's own part in the pooled rates.
 */
record VarianceEquations(double areaExcess, double areaWeight, double[] excess, double[] weight) {
  static VarianceEquations at(CohortTable table, double areaVariance, double[] cellVariance) {
    double areaExcess = 0;
    double areaWeight = 0;
    double[] excess = new double[table.cohorts];
    double[] weight = new double[table.cohorts];
    AreaEffect effect = new AreaEffect(table);
    for (int area = 0; area < table.areas; area++) {
      effect.compute(area, areaVariance, cellVariance);
      double products = 0;
      double pairs = 0;
      for (int cohort = 0; cohort < table.cohorts; cohort++) {
        double otherResiduals = effect.residual - effect.residuals[cohort];
        double otherWeights = effect.weight - effect.weights[cohort];
        products += effect.residuals[cohort] * otherResiduals;
        pairs += effect.weights[cohort] * otherWeights;

        double expected = table.expected(area, cohort);
        double count = table.count(area, cohort);
        double share = table.share(area, cohort);
        double uncertainty = areaVariance / (1 + areaVariance * otherWeights);
        double residual = count - expected * (1 + uncertainty * otherResiduals);
        double inflation = 1 + (cellVariance[cohort] + uncertainty) * expected;
        double precision = 1 / (inflation * inflation);
        excess[cohort] +=
            precision * (residual * residual - count + expected * (share - expected * uncertainty));
        weight[cohort] +=
            precision * expected * expected * (1 - 2 * share + table.concentrations[cohort]);
      }
      double precision = effect.shrinkage * effect.shrinkage;
      areaExcess += precision * products;
      areaWeight += precision * pairs * (1 - 2 * table.areaShares[area] + table.areaConcentration);
    }
    return new VarianceEquations(areaExcess, areaWeight, excess, weight);
  }
}
