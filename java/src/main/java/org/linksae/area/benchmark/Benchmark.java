package org.linksae.area.benchmark;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Range;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * Moves estimates so that their weighted mean or sum in each group is its target. Every method adds
 * r (target - mean) / (weighted mean of r), for its own r (Wang, Fuller and Qu, 2008). An estimate
 * that would leave its range stops at the limit, and the others share what is left of the gap.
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
   * @param groups each estimate's index into them, or -1 if it has no target
   * @param sums whether they are weighted sums, and not weighted means
   */
  public record Targets(double[] values, int[] groups, double[] weights, boolean sums) {}

  /** The adjusted estimates, and each group's weighted mean or sum before the adjustment. */
  public record Result(AreaEstimates estimates, double[] before) {}

  /**
   * The MSE grows by the squared adjustment, as a posterior expected loss does, and any joint error
   * by the adjustments' products. The interval moves with the estimate, and widens as the root of
   * the MSE. An estimate without a target stays as it is.
   */
  public static Result adjust(AreaEstimates given, Targets wanted, Method method, double level) {
    return adjust(given, List.of(wanted), method, level);
  }

  /**
   * Meets one margin of targets, or two crossed ones with the same weights at once. The result has
   * the groups of both end to end.
   */
  public static Result adjust(
      AreaEstimates given, List<Targets> margins, Method method, double level) {
    check(given, margins);
    int[] rows = targetedRows(margins);
    checkRows(given, margins.get(0).weights(), rows, method);
    List<GroupSums> sums = margins.stream().map(GroupSums::of).toList();
    AreaEstimates bounded = given.withRange(rangeKeptBy(given));
    double[] moved = new GapSharing(bounded, margins.get(0).weights(), method).meet(sums, rows);
    return new Result(
        Adjustment.of(bounded, moved, level),
        sums.stream().flatMapToDouble(one -> Arrays.stream(one.of(given.estimate()))).toArray());
  }

  static int[] targetedRows(List<Targets> margins) {
    return NewVectors.which(
        margins.get(0).groups().length,
        row -> margins.stream().anyMatch(margin -> margin.groups()[row] >= 0));
  }

  /** As in draws, a limit that its estimate has passed by more than rounding is none. */
  private static Range rangeKeptBy(AreaEstimates given) {
    double[] estimate = given.estimate();
    Range kept = new Range(new double[estimate.length], new double[estimate.length]);
    for (int row = 0; row < estimate.length; row++) {
      double slack = 1e-12 * Math.abs(estimate[row]);
      double least = given.range().least(row);
      double most = given.range().most(row);
      kept.least()[row] = estimate[row] < least - slack ? Double.NEGATIVE_INFINITY : least;
      kept.most()[row] = estimate[row] > most + slack ? Double.POSITIVE_INFINITY : most;
    }
    return kept;
  }

  private static void check(AreaEstimates given, List<Targets> margins) {
    LinksaeException.require(
        margins.size() == 1 || margins.size() == 2, "Give one margin of targets, or two.");
    int count = given.estimate().length;
    for (Targets margin : margins) {
      LinksaeException.require(
          margin.weights().length == count
              && margin.groups().length == count
              && Arrays.stream(margin.groups()).allMatch(at -> at < margin.values().length)
              && Vectors.allFinite(margin.values()),
          "Each estimate needs a weight, and a group with a finite target.");
      LinksaeException.require(
          Arrays.equals(margin.weights(), margins.get(0).weights()),
          "Both margins need the same weights.");
    }
  }

  private static void checkRows(AreaEstimates given, double[] weights, int[] rows, Method method) {
    double[] estimate = given.estimate();
    refuse(
        rows,
        row -> !(weights[row] >= 0 && Double.isFinite(weights[row])),
        "The weight is missing, infinite or negative in {areas}.");
    refuse(
        rows,
        row -> !Double.isFinite(estimate[row]),
        "There is no estimate for {areas}, so the others cannot be made to meet a target.");
    if (method == Method.MSE) {
      refuse(
          rows,
          row -> !(given.mse()[row] >= 0 && Double.isFinite(given.mse()[row])),
          "This method needs an MSE, and there is none for {areas}. Refit with one, or use the "
              + "ratio or difference method.");
    }
    if (method == Method.RATIO && Arrays.stream(rows).anyMatch(row -> estimate[row] > 0)) {
      refuse(
          rows,
          row -> estimate[row] < 0,
          "The ratio method needs estimates of one sign, but they are negative in {areas}. Use the "
              + "difference method.");
    }
  }

  private static void refuse(int[] rows, IntPredicate atFault, String message) {
    int[] faults = Arrays.stream(rows).filter(atFault).toArray();
    if (faults.length > 0) {
      throw new LinksaeException(message, faults);
    }
  }
}
