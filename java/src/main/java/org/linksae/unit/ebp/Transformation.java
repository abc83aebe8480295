package org.linksae.unit.ebp;

import java.util.Arrays;
import org.linksae.Internal;

/**
 * The increasing map from a response y to the scale on which the model holds. With v = (y + shift)
 * / scale it is log v, or (v^power - 1) / power. The latter keeps the sign of a negative v (Bickel
 * and Doksum, 1981), so that every value the model can draw maps back to a response. A negative
 * power has an upper bound, beyond which the values map to one very large response. The dual power
 * of Yang (2006) is (v^power - v^-power) / (2 power), which has no bound.
 */
public record Transformation(Family family, double shift, double power, double scale) {
  /**
   * A fit estimates the power of {@link #BOX_COX} and {@link #DUAL}, and the shift of {@link
   * #LOG_SHIFT}.
   */
  public enum Family {
    NONE,
    LOG,
    BOX_COX,
    LOG_SHIFT,
    DUAL
  }

  /** The v that stands for infinity under a negative power. */
  private static final double LARGEST = 1e6;

  public static Transformation of(Family family, double shift) {
    return new Transformation(family, shift, 0, 1);
  }

  @Internal
  public boolean isEstimated() {
    return family != Family.NONE && family != Family.LOG;
  }

  /** Returns the limit below which {@link #inverse} gives no response. */
  @Internal
  public double floor() {
    boolean isBounded = family == Family.DUAL || (family != Family.NONE && power <= 0);
    return isBounded ? 0 - shift : Double.NEGATIVE_INFINITY;
  }

  /** Returns the largest response that {@link #inverse} gives. */
  @Internal
  public double ceiling() {
    return power < 0 ? scale * LARGEST - shift : Double.POSITIVE_INFINITY;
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
    if (family == Family.DUAL || power < 0) {
      double exponent = power * Math.log(Math.max(0, v));
      return (power < 0 ? Math.expm1(exponent) : Math.sinh(exponent)) / power;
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
    if (family == Family.DUAL) {
      double size = Math.abs(power * value);
      double arcsinh = Math.log1p(size + size * size / (1 + Math.sqrt(1 + size * size)));
      return scale * Math.exp(Math.copySign(arcsinh, value) / power) - shift;
    }
    double base = 1 + power * value;
    if (power < 0 && base <= 0) {
      return ceiling();
    }
    double v = base > 0 ? Math.exp(Math.log1p(power * value) / power) : -Math.pow(-base, 1 / power);
    return Math.min(scale * v - shift, ceiling());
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
      double log = Math.log(Math.abs(response + shift) / scale);
      sum += family == Family.DUAL ? Math.log(Math.cosh(power * log)) - log : log;
    }
    return (family == Family.DUAL ? 1 : power - 1) * sum / responses.length - Math.log(scale);
  }
}
