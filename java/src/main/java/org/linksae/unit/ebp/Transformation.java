package org.linksae.unit.ebp;

import java.util.Arrays;
import org.linksae.Internal;

/**
 * The increasing map from a response y to the scale on which the model holds. With v = (y + shift)
 * / scale it is log v, or (v^power - 1) / power. The latter keeps the sign of a negative v (Bickel
 * and Doksum, 1981), so that every value the model can draw maps back to a response.
 */
public record Transformation(Family family, double shift, double power, double scale) {
  /** A fit estimates the power of {@link #BOX_COX} and the shift of {@link #LOG_SHIFT}. */
  public enum Family {
    NONE,
    LOG,
    BOX_COX,
    LOG_SHIFT
  }

  public static Transformation of(Family family, double shift) {
    return new Transformation(family, shift, 0, 1);
  }

  @Internal
  public boolean isEstimated() {
    return family == Family.BOX_COX || family == Family.LOG_SHIFT;
  }

  @Internal
  public boolean isLogarithm() {
    return family != Family.NONE && power == 0;
  }

  @Internal
  public double forward(double response) {
    if (family == Family.NONE) {
      return response;
    }
    double v = (response + shift) / scale;
    if (power == 0) {
      return Math.log(Math.max(0, v));
    }
    return (v > 0 ? Math.expm1(power * Math.log(v)) : -Math.pow(-v, power) - 1) / power;
  }

  @Internal
  public double inverse(double value) {
    if (family == Family.NONE) {
      return value;
    }
    if (power == 0) {
      return scale * Math.exp(value) - shift;
    }
    double base = 1 + power * value;
    double v = base > 0 ? Math.exp(Math.log1p(power * value) / power) : -Math.pow(-base, 1 / power);
    return scale * v - shift;
  }

  @Internal
  public double[] forward(double[] responses) {
    return Arrays.stream(responses).map(this::forward).toArray();
  }

  @Internal
  public double[] inverse(double[] values) {
    return Arrays.stream(values).map(this::inverse).toArray();
  }

  /** Returns the mean log of the derivative at these responses. */
  @Internal
  public double meanLogSlope(double[] responses) {
    if (family == Family.NONE) {
      return 0;
    }
    double sum = 0;
    for (double response : responses) {
      sum += Math.log(Math.abs(response + shift) / scale);
    }
    return (power - 1) * sum / responses.length - Math.log(scale);
  }
}
