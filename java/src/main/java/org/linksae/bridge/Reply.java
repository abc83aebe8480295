package org.linksae.bridge;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.Notice;

/**
 * What goes back to R: named entries, each with numbers and a text. The kind of an entry says which
 * R type it becomes. The short entries cross together, to save calls, and each long one by itself,
 * to save copies.
 */
final class Reply {
  private static final int LONGEST_SHARED = 10_000;

  /** The NaN that R reads as NA. */
  private static final double R_MISSING = Double.longBitsToDouble(0x7ff80000000007a2L);

  private final Deque<double[]> longEntries = new ArrayDeque<>();
  private final List<String> descriptions = new ArrayList<>();
  private final List<double[]> numbers = new ArrayList<>();

  private void add(String name, String kind, String text, double... values) {
    boolean alone = values.length > LONGEST_SHARED;
    descriptions.addAll(List.of(name, kind, Integer.toString(alone ? -1 : values.length), text));
    (alone ? longEntries : numbers).add(values);
  }

  /** Adds a numeric vector. NaN arrives as NA. */
  void numbers(String name, double... values) {
    add(name, "double", "", values);
  }

  void integers(String name, int... values) {
    add(name, "integer", "", shifted(values, 0));
  }

  /** Adds zero-based indexes as R's one-based codes. */
  void indexes(String name, int[] indexes) {
    add(name, "integer", "", shifted(indexes, 1));
  }

  private static double[] shifted(int[] values, int by) {
    double[] shifted = new double[values.length];
    for (int i = 0; i < values.length; i++) {
      shifted[i] = values[i] + by;
    }
    return shifted;
  }

  void flag(String name, boolean value) {
    add(name, "logical", "", value ? 1 : 0);
  }

  void text(String name, String value) {
    add(name, "text", value);
  }

  /** Adds a numeric matrix, given as its columns. */
  void columns(String name, double[][] columns) {
    int rows = columns.length == 0 ? 0 : columns[0].length;
    double[] values = new double[rows * columns.length];
    for (int k = 0; k < columns.length; k++) {
      System.arraycopy(columns[k], 0, values, k * rows, rows);
    }
    add(name, "matrix", Integer.toString(columns.length), values);
  }

  void estimates(AreaEstimates estimates) {
    numbers("estimate", estimates.estimate());
    numbers("mse", estimates.mse());
    numbers("lower", estimates.lower());
    numbers("upper", estimates.upper());
    estimates.jointError().ifPresent(error -> JointErrors.reply(this, error, estimates.range()));
  }

  void coefficients(Coefficients coefficients) {
    numbers("coefficients", coefficients.values());
    numbers("vcov", coefficients.covariance());
  }

  void status(FitStatus status) {
    flag("converged", status.converged());
    integers("iterations", status.iterations());
    text("mse_method", status.mseMethod().name().toLowerCase(Locale.ROOT));
    integers("replicates", status.replicates());
    integers("failed_replicates", status.failedReplicates());
    status.notices().forEach(this::notice);
  }

  /** Adds what R raises as a warning. */
  void notice(Notice notice) {
    condition("warning", notice.text(), notice.indexes());
  }

  /** Adds what R raises as an error. */
  void error(String text, int... indexes) {
    condition("error", text, indexes);
  }

  private void condition(String kind, String text, int[] indexes) {
    add("", kind, text, shifted(indexes, 1));
  }

  /** Returns each entry's name, kind, count of shared numbers (-1 if long) and text. */
  String[] descriptions() {
    return descriptions.toArray(String[]::new);
  }

  /** Returns the numbers of the short entries, end to end. */
  double[] takeNumbers() {
    double[] all = new double[numbers.stream().mapToInt(values -> values.length).sum()];
    int filled = 0;
    for (double[] values : numbers) {
      System.arraycopy(values, 0, all, filled, values.length);
      filled += values.length;
    }
    numbers.clear();
    return withRMissing(all);
  }

  /** Returns the numbers of the next long entry, and lets go of them. */
  double[] takeLongEntry() {
    return withRMissing(longEntries.remove());
  }

  private static double[] withRMissing(double[] values) {
    for (int i = 0; i < values.length; i++) {
      if (Double.isNaN(values[i])) {
        values[i] = R_MISSING;
      }
    }
    return values;
  }
}
