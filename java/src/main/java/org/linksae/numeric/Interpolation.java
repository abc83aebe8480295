package org.linksae.numeric;

/** Lagrange interpolation on evenly spaced points. */
public final class Interpolation {
  private Interpolation() {}

  /** Returns the cubic through the values at -1, 0, 1 and 2, evaluated at t. */
  public static double cubic(double before, double at0, double at1, double after, double t) {
    return t * (t - 1) * ((t + 1) * after - (t - 2) * before) / 6
        + (t + 1) * (t - 2) * ((t - 1) * at0 - t * at1) / 2;
  }
}
