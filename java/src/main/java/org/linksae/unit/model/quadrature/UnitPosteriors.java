package org.linksae.unit.model.quadrature;

/**
 * By unit, what {@link UnitDerivatives} says of it under the same names.
 *
 * @param bend the posterior mean of the second derivative by eta, if it has yet to enter the
 *     Hessian
 */
record UnitPosteriors(double[] trust, double[] pull, double[] error, double[] bend) {
  static UnitPosteriors of(int size) {
    return new UnitPosteriors(
        new double[size], new double[size], new double[size], new double[size]);
  }

  void set(int unit, double unitTrust, double unitPull, double unitError) {
    trust[unit] = unitTrust;
    pull[unit] = unitPull;
    error[unit] = unitError;
    bend[unit] = 0;
  }
}
