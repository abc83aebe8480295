package org.linksae.unit.ebp;

import org.linksae.numeric.Basis;

/** Parameters, with their coefficients for the census's own columns. */
record Scenario(Parameters parameters, double[] censusCoefficients) {
  static Scenario of(Parameters parameters, Basis basis) {
    return new Scenario(parameters, basis.originalCoefficients(parameters.coefficients()));
  }
}
