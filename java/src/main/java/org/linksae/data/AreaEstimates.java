package org.linksae.data;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import org.linksae.Internal;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;

/**
 * An estimate for each area, with its mean squared error and interval: NaN where there is none.
 *
 * @param jointError how the errors of the areas go together; present wherever an estimator gives
 *     MSEs
 * @param range the limits of the true values
 */
public record AreaEstimates(
    double[] estimate,
    double[] mse,
    double[] lower,
    double[] upper,
    Optional<JointError> jointError,
    Range range) {
  public AreaEstimates(double[] estimate, double[] mse, double[] lower, double[] upper) {
    this(estimate, mse, lower, upper, Optional.empty(), Range.ANY);
  }

  @Internal
  public AreaEstimates withJointError(JointError error) {
    return new AreaEstimates(estimate, mse, lower, upper, Optional.of(error), range);
  }

  /** Notes the range, and leaves the intervals as they are. */
  @Internal
  public AreaEstimates withRange(Range limits) {
    return new AreaEstimates(estimate, mse, lower, upper, jointError, limits);
  }

  /** Returns the estimates with the intervals estimate +- z sqrt(mse). */
  @Internal
  public static AreaEstimates withNormalIntervals(double[] estimate, double[] mse, double level) {
    double z = Normal.quantile(0.5 + level / 2);
    return withMargins(estimate, mse, index -> z);
  }

  /** Returns the estimates with intervals of so many root MSEs on each side. */
  @Internal
  public static AreaEstimates withMargins(
      double[] estimate, double[] mse, IntToDoubleFunction quantile) {
    double[] lower = new double[estimate.length];
    double[] upper = new double[estimate.length];
    for (int index = 0; index < estimate.length; index++) {
      double margin = quantile.applyAsDouble(index) * Math.sqrt(mse[index]);
      lower[index] = estimate[index] - margin;
      upper[index] = estimate[index] + margin;
    }
    return new AreaEstimates(estimate, mse, lower, upper);
  }

  /** Returns the estimates with their intervals cut off at these limits. */
  @Internal
  public AreaEstimates within(double least, double most) {
    return within(Range.of(least, most));
  }

  @Internal
  public AreaEstimates within(Range limits) {
    double[] from = new double[lower.length];
    double[] to = new double[upper.length];
    Arrays.setAll(from, row -> limits.nearest(row, lower[row]));
    Arrays.setAll(to, row -> limits.nearest(row, upper[row]));
    return new AreaEstimates(estimate, mse, from, to, jointError, limits);
  }

  /** Returns the estimates with each row multiplied by its positive factor. */
  @Internal
  public AreaEstimates times(double[] factors) {
    return new AreaEstimates(
        NewVectors.product(estimate, factors),
        NewVectors.product(NewVectors.product(mse, factors), factors),
        NewVectors.product(lower, factors),
        NewVectors.product(upper, factors),
        jointError.map(error -> error.times(factors)),
        range.times(factors));
  }

  /** Returns so many estimates that are all NaN. */
  @Internal
  public static AreaEstimates blank(int count) {
    return new AreaEstimates(noMse(count), noMse(count), noMse(count), noMse(count));
  }

  /** Overwrites the estimates at these places. */
  @Internal
  public void put(int[] places, AreaEstimates part) {
    for (int index = 0; index < places.length; index++) {
      estimate[places[index]] = part.estimate[index];
      mse[places[index]] = part.mse[index];
      lower[places[index]] = part.lower[index];
      upper[places[index]] = part.upper[index];
    }
  }

  /** Returns the estimates at these places, with the joint error if that has them all. */
  @Internal
  public AreaEstimates pick(int[] places) {
    return new AreaEstimates(
        NewVectors.pick(estimate, places),
        NewVectors.pick(mse, places),
        NewVectors.pick(lower, places),
        NewVectors.pick(upper, places),
        jointError
            .filter(
                error ->
                    places.length > 0
                        && Arrays.stream(places).allMatch(place -> place < error.size()))
            .map(error -> error.pick(places)),
        range.pick(places));
  }

  /** Returns the MSE of estimates that have none. */
  @Internal
  public static double[] noMse(int count) {
    return NewVectors.filled(count, Double.NaN);
  }
}
