package org.linksae.unit.model.quadrature;

import org.linksae.linkage.MismatchModel;

/** The first and second derivatives of log(1 - h) and of log h, in the channel of a rate h. */
public record RateSlopes(double right, double wrong, double rightBend, double wrongBend) {
  /** Returns them for a unit with this rate. They are zero unless it is estimated. */
  public static RateSlopes of(MismatchModel model, int unit, double rate) {
    boolean estimated = model.termCount(unit) > 0;
    double slope = estimated ? model.slope(rate) : 0;
    double curvature = estimated ? model.curvature(rate) : 0;
    double perRight = estimated ? 1 / (1 - rate) : 0;
    double perWrong = estimated ? 1 / rate : 0;
    double right = -slope * perRight;
    double wrong = slope * perWrong;
    return new RateSlopes(
        right, wrong, -curvature * perRight - right * right, curvature * perWrong - wrong * wrong);
  }

  public double gap() {
    return right - wrong;
  }

  /**
   * Returns the posterior mean of the second derivative of log f, given those of 1 - w and w (1 -
   * w), where w is the probability of a right link at a node.
   */
  public double bend(double miss, double doubt) {
    return (1 - miss) * rightBend + miss * wrongBend + doubt * gap() * gap();
  }
}
