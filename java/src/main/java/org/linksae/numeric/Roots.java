package org.linksae.numeric;

import org.apache.commons.math3.analysis.UnivariateFunction;
import org.apache.commons.math3.analysis.solvers.BrentSolver;

/** Root finding in one dimension. */
public final class Roots {
  private static final int MAX_EVALUATIONS = 10_000;

  private Roots() {}

  /** Returns a root between two points where the function differs in sign, by Brent's method. */
  public static double between(
      UnivariateFunction function, double lower, double upper, double absoluteTolerance) {
    return new BrentSolver(1e-15, absoluteTolerance, 0)
        .solve(MAX_EVALUATIONS, function, lower, upper);
  }

  /** The same where the values at both points are known. It starts at their secant's root. */
  public static double between(
      UnivariateFunction function,
      double lower,
      double atLower,
      double upper,
      double atUpper,
      double absoluteTolerance) {
    double secant = lower + (upper - lower) * atLower / (atLower - atUpper);
    return new BrentSolver(1e-15, absoluteTolerance, 0)
        .solve(
            MAX_EVALUATIONS,
            point -> point == lower ? atLower : point == upper ? atUpper : function.value(point),
            lower,
            upper,
            secant > lower && secant < upper ? secant : (lower + upper) / 2);
  }
}
