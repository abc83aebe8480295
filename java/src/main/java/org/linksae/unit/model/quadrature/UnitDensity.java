package org.linksae.unit.model.quadrature;

/** What a quadrature rule needs of the units' density f, as a function of their z'u. */
public interface UnitDensity {
  /** Returns a bound on minus the second derivative of the units' log f, where it has mass. */
  double precision(int from, int to);

  /** Returns about the z'u that suits a unit best. */
  double residual(int unit);

  /**
   * Returns the units' log f at these values of z'u, the first of which belongs to {@code from}. If
   * {@code side} is 1 or -1, it returns a bound over all values on that side of them; or minus
   * infinity, if the posterior never rises again once it has fallen.
   */
  double logDensity(int from, int to, double[] shifts, double side);

  /**
   * Writes the units' log f where all have z'u = first + k step, for each place k of {@code logs}.
   * Returns false instead, if that is no faster than taking them one by one.
   */
  default boolean logDensities(int from, int to, double first, double step, double[] logs) {
    return false;
  }
}
