package org.linksae.area.fh;

/**
 * The empirical best predictor of each area, on the model's scale.
 *
 * @param synthetic x'b plus the offset
 * @param conditional g1, the variance of the true value given the data and the parameters
 */
record Predictions(double[] synthetic, double[] shrinkage, double[] value, double[] conditional) {
  static Predictions of(ModelScale scale, Linking linking) {
    double[] synthetic = scale.covariates().predict(linking.regression().coefficients());
    double[] shrinkage = new double[scale.size()];
    double[] value = new double[scale.size()];
    double[] conditional = new double[scale.size()];
    for (int area = 0; area < value.length; area++) {
      shrinkage[area] = scale.shrinkage(area, linking.variance(area));
      value[area] = scale.shrink(area, synthetic[area], shrinkage[area]);
      conditional[area] = linking.variance(area) * shrinkage[area];
    }
    return new Predictions(synthetic, shrinkage, value, conditional);
  }
}
