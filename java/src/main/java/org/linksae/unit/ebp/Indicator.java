package org.linksae.unit.ebp;

import java.util.Arrays;
import java.util.Optional;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.Range;
import org.linksae.numeric.SortOrder;
import org.linksae.numeric.Vectors;

/** A function of the responses of an area's units. Get one from a factory. */
public record Indicator(Kind kind, double probability, Optional<Function> function) {
  /** The first four are means over the units, and have closed forms; the others are simulated. */
  public enum Kind {
    MEAN,
    /** The share of units below the threshold t. */
    HEAD_COUNT,
    /** The mean of (t - y) / t, which counts as 0 above the threshold. */
    POVERTY_GAP,
    /** The mean square of that. */
    POVERTY_SEVERITY,
    /** The Gini coefficient, as a fraction. */
    GINI,
    /** The first value at which the cumulative share of the weights exceeds the probability. */
    QUANTILE,
    FUNCTION,
    /** The total above the 80th percentile over the total up to the 20th, as Eurostat has it. */
    QUINTILE_SHARE
  }

  /** The caller's own indicator. Several threads may call it at once. */
  public interface Function {
    /** Returns the indicator of each of several versions of an area, whose units share weights. */
    double[] apply(double[][] responses, double[] weights);

    /** Returns the indicator of an area's sample, or NaN if the sample is too small to have one. */
    default double ofSample(double[] responses, double[] weights) {
      return apply(new double[][] {responses}, weights)[0];
    }

    /** As above for several samples, each with its own weights. */
    default double[] ofSamples(double[][] responses, double[][] weights) {
      double[] values = new double[responses.length];
      Arrays.setAll(values, k -> ofSample(responses[k], weights[k]));
      return values;
    }
  }

  public Indicator {
    LinksaeException.require(
        kind != Kind.QUANTILE || (probability > 0 && probability < 1),
        "A quantile needs a probability between 0 and 1.");
    LinksaeException.require(
        function.isPresent() == (kind == Kind.FUNCTION), "The indicator needs its function.");
  }

  public static Indicator of(Kind kind) {
    return new Indicator(kind, Double.NaN, Optional.empty());
  }

  public static Indicator quantile(double probability) {
    return new Indicator(Kind.QUANTILE, probability, Optional.empty());
  }

  public static Indicator of(Function function) {
    return new Indicator(Kind.FUNCTION, Double.NaN, Optional.of(function));
  }

  @Internal
  public boolean isAdditive() {
    return kind == Kind.MEAN || povertyOrder() >= 0;
  }

  /** Returns the exponent of Foster, Greer and Thorbecke (1984), or -1 for other indicators. */
  @Internal
  public int povertyOrder() {
    return switch (kind) {
      case HEAD_COUNT -> 0;
      case POVERTY_GAP -> 1;
      case POVERTY_SEVERITY -> 2;
      default -> -1;
    };
  }

  /** Returns whether the size of the largest responses leaves it unchanged. */
  @Internal
  public boolean ignoresUpperTail() {
    return povertyOrder() >= 0 || kind == Kind.QUANTILE;
  }

  /** Returns whether it measures inequality, which a common factor leaves unchanged. */
  @Internal
  public boolean isInequality() {
    return kind == Kind.GINI || kind == Kind.QUINTILE_SHARE;
  }

  /** Returns the values that it can have, if no response is below this floor. */
  @Internal
  public Range range(double floor) {
    double one = floor >= 0 ? 1 : Double.POSITIVE_INFINITY;
    return switch (kind) {
      case MEAN, QUANTILE -> Range.of(floor, Double.POSITIVE_INFINITY);
      case HEAD_COUNT -> Range.of(0, 1);
      case POVERTY_GAP, POVERTY_SEVERITY -> Range.of(0, one);
      case GINI -> floor >= 0 ? Range.of(0, 1) : Range.ANY;
      case QUINTILE_SHARE -> Range.of(0, Double.POSITIVE_INFINITY);
      case FUNCTION -> Range.ANY;
    };
  }

  /** Returns one unit's term of an additive indicator. */
  @Internal
  public double term(double response, double threshold) {
    if (kind == Kind.MEAN) {
      return response;
    }
    return response < threshold ? Math.pow((threshold - response) / threshold, povertyOrder()) : 0;
  }

  /** Returns the indicator of a sample or a whole area. */
  @Internal
  public double valueOf(double[] responses, double[] weights, double threshold) {
    if (isAdditive()) {
      return Vectors.dot(weights, Arrays.stream(responses).map(y -> term(y, threshold)).toArray())
          / Vectors.sum(weights);
    }
    return function
        .map(own -> own.ofSample(responses, weights))
        .orElseGet(
            () -> ofSorted(responses, weights, SortOrder.of(responses, 0, responses.length)));
  }

  /**
   * Returns a built-in indicator that is not additive, given the order that sorts the responses.
   */
  @Internal
  public double ofSorted(double[] responses, double[] weights, int[] order) {
    double total = 0;
    for (int unit : order) {
      total += weights[unit];
    }
    return switch (kind) {
      case QUANTILE -> responses[unitAt(probability, weights, total, order)];
      case QUINTILE_SHARE -> quintileShare(responses, weights, total, order);
      default -> gini(responses, weights, total, order);
    };
  }

  private static int unitAt(double probability, double[] weights, double total, int[] order) {
    double below = 0;
    for (int unit : order) {
      below += weights[unit];
      if (below / total > probability) {
        return unit;
      }
    }
    return order[order.length - 1];
  }

  private static double gini(double[] responses, double[] weights, double total, int[] order) {
    double below = 0;
    double amount = 0;
    double ranked = 0;
    for (int unit : order) {
      below += weights[unit];
      amount += weights[unit] * responses[unit];
      ranked += weights[unit] * responses[unit] * (2 * below - weights[unit]);
    }
    return ranked / (total * amount) - 1;
  }

  private static double quintileShare(
      double[] responses, double[] weights, double total, int[] order) {
    double low = responses[unitAt(0.2, weights, total, order)];
    double high = responses[unitAt(0.8, weights, total, order)];
    double bottom = 0;
    double top = 0;
    for (int unit : order) {
      bottom += responses[unit] <= low ? weights[unit] * responses[unit] : 0;
      top += responses[unit] > high ? weights[unit] * responses[unit] : 0;
    }
    return top / bottom;
  }
}
