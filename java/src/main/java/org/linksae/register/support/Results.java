package org.linksae.register.support;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.JointError;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Range;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;

/** Checks and result parts for the estimators whose only MSE is analytic. */
public final class Results {
  public static final Range NOT_NEGATIVE = Range.of(0, Double.POSITIVE_INFINITY);
  public static final Range SHARE = Range.of(0, 1);

  private Results() {}

  /** Returns whether the settings ask for an MSE, and refuses any but the analytic one. */
  public static boolean wantsMse(Settings settings) {
    MseMethod method = settings.mse();
    LinksaeException.require(
        method == MseMethod.AUTO || method == MseMethod.ANALYTIC || method == MseMethod.NONE,
        "This estimator has only an analytic MSE.");
    return method != MseMethod.NONE;
  }

  public static FitStatus status(
      boolean converged, int iterations, Settings settings, List<Notice> notices) {
    MseMethod method = wantsMse(settings) ? MseMethod.ANALYTIC : MseMethod.NONE;
    return FitStatus.of(converged, iterations, settings.withMse(method), 0, notices);
  }

  /** Returns the estimates, without their MSE and intervals unless the settings ask for those. */
  public static AreaEstimates asAsked(AreaEstimates estimates, Settings settings) {
    return wantsMse(settings)
        ? estimates
        : withoutMse(estimates.estimate()).withRange(estimates.range());
  }

  /** The same with their range and joint error, which is computed only if it is asked for. */
  public static AreaEstimates asAsked(
      AreaEstimates estimates, Range range, Supplier<JointError> error, Settings settings) {
    return asAsked(wantsMse(settings) ? estimates.withJointError(error.get()) : estimates, settings)
        .withRange(range);
  }

  /** Returns the error of estimates that share one factor, and have the rest of their MSE alone. */
  public static JointError withOneFactor(double[] mse, IntToDoubleFunction loading) {
    double[] factor = new double[mse.length];
    Arrays.setAll(factor, loading);
    return JointError.of(NewVectors.difference(mse, NewVectors.product(factor, factor)), factor);
  }

  public static AreaEstimates withoutMse(double[] estimate) {
    double[] none = AreaEstimates.noMse(estimate.length);
    return new AreaEstimates(estimate, none, none, none);
  }

  /** Returns estimates whose MSE and limits are yet to be filled in. */
  public static AreaEstimates blank(int count) {
    return new AreaEstimates(
        new double[count], new double[count], new double[count], new double[count]);
  }

  /** Throws unless all values are finite and not negative. */
  public static void requireCounts(double[] values, String name) {
    for (double value : values) {
      if (!(value >= 0 && value < Double.POSITIVE_INFINITY)) {
        throw new LinksaeException("The " + name + " must be finite and not negative.");
      }
    }
  }

  /** Returns the areas that have such a cell, in a flat table of {@code width} cells an area. */
  public static int[] areasWith(int areas, int width, IntPredicate cells) {
    int[] found = new int[areas];
    int count = 0;
    for (int area = 0; area < areas; area++) {
      for (int cell = area * width; cell < (area + 1) * width; cell++) {
        if (cells.test(cell)) {
          found[count++] = area;
          break;
        }
      }
    }
    return Arrays.copyOf(found, count);
  }

  /** Adds a notice about these areas, unless there are none. */
  public static void notice(List<Notice> notices, String text, int[] areas) {
    if (areas.length > 0) {
      notices.add(Notice.of(text, areas));
    }
  }

  /** Throws unless the arrays have the same length. */
  public static void requireOneForEachArea(double[] first, double[]... others) {
    for (double[] other : others) {
      LinksaeException.require(
          other.length == first.length, "Every array needs one value for each area.");
    }
  }
}
