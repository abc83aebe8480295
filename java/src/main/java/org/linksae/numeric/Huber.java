package org.linksae.numeric;

/** Huber's influence function psi(r) = max(-limit, min(limit, r)). */
public final class Huber {
  private Huber() {}

  public static double clip(double value, double limit) {
    return Math.max(-limit, Math.min(limit, value));
  }

  /** Returns the derivative of psi. */
  public static double slope(double value, double limit) {
    return Math.abs(value) <= limit ? 1 : 0;
  }

  /** Returns psi(r) / r. */
  public static double weight(double value, double limit) {
    return Math.abs(value) <= limit ? 1 : limit / Math.abs(value);
  }

  /** Returns 2 |order - I(r < 0)|, the factor that turns psi into that of an M-quantile. */
  public static double tilt(double value, double order) {
    return 1 + (2 * order - 1) * Math.copySign(1, value);
  }

  /** Returns the integral of psi from zero. */
  public static double loss(double value, double limit) {
    double clipped = clip(value, limit);
    return clipped * (value - clipped / 2);
  }

  /** Returns the mean derivative of psi at a standard normal variable. */
  public static double normalSlope(double limit) {
    return 2 * Normal.distribution(limit) - 1;
  }

  /** Returns the mean square of psi at a standard normal variable. */
  public static double normalSquare(double limit) {
    double tails = 2 * Normal.distribution(-limit);
    return 1 - tails - 2 * limit * Normal.density(limit) + limit * (limit * tails);
  }
}
