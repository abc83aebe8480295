package org.linksae.unit.model.quadrature;

/** By unit, what {@link UnitDerivatives} says of it under the same names. */
record UnitPosteriors(double[] trust, double[] pull, double[] error) {
  static UnitPosteriors of(int size) {
    return new UnitPosteriors(new double[size], new double[size], new double[size]);
  }

  void set(int unit, UnitDerivatives derivatives) {
    trust[unit] = derivatives.trust;
    pull[unit] = derivatives.pull;
    error[unit] = derivatives.error;
  }
}
