package org.linksae.area.benchmark;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;

/**
 * Moves estimates so that their weighted mean or sum in each group is its target. Every method adds
 * r (target - mean) / (weighted mean of r), for its own r (Wang, Fuller and Qu, 2008).
 */
public final class Benchmark {
  private Benchmark() {}

  /** How the gap to the target is shared. */
  public enum Method {
    /** In proportion to the estimate. */
    RATIO,
    /** Equally. */
    DIFFERENCE,
    /** In proportion to weight times MSE, which minimises the sum of change^2 / MSE. */
    MSE
  }

  /**
   * What the estimates must agree with.
   *
   * @param values one for each group
   * @param groups each estimate's index into them
   * @param sums whether they are weighted sums, and not weighted means
   */
  public record Targets(double[] values, int[] groups, double[] weights, boolean sums) {}

  /** The adjusted estimates, and each group's weighted mean or sum before the adjustment. */
  public record Result(AreaEstimates estimates, double[] before) {}

  /**
   * The MSE grows by the squared adjustment, as a posterior expected loss does. The interval moves
   * with the estimate, and widens as the root of the MSE.
   */
  public static Result adjust(AreaEstimates given, Targets wanted, Method method, double level) {
    double[] weights = wanted.weights();
    int[] groups = wanted.groups();
    double[] targets = wanted.values();
    double[] estimate = given.estimate();
    int count = estimate.length;
    LinksaeException.require(
        weights.length == count && groups.length == count && Vectors.allFinite(targets),
        "Each estimate needs a weight, and a group with a finite target.");
    LinksaeException.refuse(
        count,
        row -> !(weights[row] >= 0 && Double.isFinite(weights[row])),
        "The weight is missing, infinite or negative in {areas}.");
    LinksaeException.refuse(
        count,
        row -> !Double.isFinite(estimate[row]),
        "There is no estimate for {areas}, so the others cannot be made to meet a target.");
    double[] shares = shares(given, weights, method);
    double[] total = sums(weights, row -> 1, groups, targets.length);
    if (wanted.sums()) {
      Arrays.fill(total, 1);
    }
    double[] before = sums(weights, row -> estimate[row], groups, targets.length);
    double[] shared = sums(weights, row -> shares[row], groups, targets.length);
    Arrays.setAll(before, group -> before[group] / total[group]);
    LinksaeException.refuse(
        count,
        row -> shared[groups[row]] == 0,
        "Nothing can be adjusted in {areas}: their weights, or what the method shares the gap by, are all zero. Check the weights, or use the difference method.");
    if (method == Method.RATIO) {
      LinksaeException.refuse(
          count,
          row -> targets[groups[row]] / before[groups[row]] < 0,
          "The target and the estimates differ in sign in {areas}, so a ratio would turn them over. Use the difference method.");
    }
    AreaEstimates moved =
        new AreaEstimates(
            new double[count], new double[count], new double[count], new double[count]);
    double z = Normal.quantile(0.5 + level / 2);
    for (int row = 0; row < count; row++) {
      int group = groups[row];
      double change = shares[row] / shared[group] * total[group] * (targets[group] - before[group]);
      move(given, moved, row, change, z);
    }
    return new Result(moved, before);
  }

  private static double[] shares(AreaEstimates given, double[] weights, Method method) {
    int count = weights.length;
    if (method == Method.MSE) {
      LinksaeException.refuse(
          count,
          row -> !(given.mse()[row] >= 0),
          "This method needs an MSE, and there is none for {areas}. Refit with one, or use the ratio or difference method.");
    }
    if (method == Method.RATIO && Arrays.stream(given.estimate()).anyMatch(value -> value > 0)) {
      LinksaeException.refuse(
          count,
          row -> given.estimate()[row] < 0,
          "The ratio method needs estimates of one sign, but they are negative in {areas}. Use the difference method.");
    }
    return IntStream.range(0, count)
        .mapToDouble(
            row ->
                switch (method) {
                  case RATIO -> given.estimate()[row];
                  case DIFFERENCE -> 1;
                  case MSE -> weights[row] * given.mse()[row];
                })
        .toArray();
  }

  private static void move(
      AreaEstimates given, AreaEstimates moved, int row, double change, double z) {
    double estimate = given.estimate()[row];
    double mse = given.mse()[row];
    double stretch = Math.sqrt(1 + change * change / mse);
    moved.estimate()[row] = estimate + change;
    moved.mse()[row] = mse + change * change;
    moved.lower()[row] =
        estimate
            + change
            - (mse == 0 ? z * Math.abs(change) : stretch * (estimate - given.lower()[row]));
    moved.upper()[row] =
        estimate
            + change
            + (mse == 0 ? z * Math.abs(change) : stretch * (given.upper()[row] - estimate));
  }

  private static double[] sums(
      double[] weights, IntToDoubleFunction values, int[] groups, int count) {
    double[] sums = new double[count];
    for (int row = 0; row < weights.length; row++) {
      sums[groups[row]] += weights[row] * values.applyAsDouble(row);
    }
    return sums;
  }
}
