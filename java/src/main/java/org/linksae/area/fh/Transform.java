package org.linksae.area.fh;

import org.linksae.Internal;
import org.linksae.data.Range;

/** The scale on which the model holds. */
public enum Transform {
  NONE,
  LOG,
  LOGIT,
  /** The arcsine of the square root. Its inverse is held at 0 below 0, and at 1 above pi / 2. */
  ARCSINE;

  @Internal
  public double apply(double value) {
    return switch (this) {
      case NONE -> value;
      case LOG -> Math.log(value);
      case LOGIT -> Math.log(value / (1 - value));
      case ARCSINE -> Math.asin(Math.sqrt(value));
    };
  }

  @Internal
  public double derivative(double value) {
    return switch (this) {
      case NONE -> 1;
      case LOG -> 1 / value;
      case LOGIT -> 1 / (value * (1 - value));
      case ARCSINE -> 0.5 / Math.sqrt(value * (1 - value));
    };
  }

  @Internal
  public double invert(double value) {
    return switch (this) {
      case NONE -> value;
      case LOG -> Math.exp(value);
      case LOGIT -> 1 / (1 + Math.exp(-value));
      case ARCSINE -> Math.pow(Math.sin(Math.max(0, Math.min(Math.PI / 2, value))), 2);
    };
  }

  /** Returns the values that the inverse can take. */
  @Internal
  public Range range() {
    return Range.of(invert(Double.NEGATIVE_INFINITY), invert(Double.POSITIVE_INFINITY));
  }
}
