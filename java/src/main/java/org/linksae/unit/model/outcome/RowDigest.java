package org.linksae.unit.model.outcome;

import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.linksae.data.Covariates;
import org.linksae.numeric.Vectors;

/**
 * Reduces each group's rows to a few with the same totals of any smooth function of eta = x'b, and
 * of x times that. The rows in a bin of eta become the two of Gauss's rule, whose error in a mean
 * is about w^4 / 4320 times the function's fourth derivative, for bins of width w. Their covariates
 * lie on the bin's regression of x on eta. Rows may come in any order.
 */
public final class RowDigest {
  /** Rows, each of which stands for some units. */
  public record Rows(Covariates covariates, double[] counts) {}

  /** A bin's sums: of 1, d, d^2 and d^3, where d is eta less its centre; then of x, and of x d. */
  private static final int POWERS = 4;

  /** A bin with less variance than this becomes one row. */
  private static final double LEAST_VARIANCE = 1e-10;

  private static final double FINEST = 0.25;

  /** The number of sums past which bins widen, if each group's eta spans 8. */
  private static final double MOST_SUMS = 1e7;

  private final double[] coefficients;
  private final double width;
  private final List<TreeMap<Integer, double[]>> groups = new ArrayList<>();

  /** Takes the least width of a bin. */
  RowDigest(int groupCount, double[] coefficients, double width) {
    this.coefficients = coefficients;
    double affordable = 8.0 * groupCount * (2 * coefficients.length + 3 * POWERS) / MOST_SUMS;
    this.width = Math.max(width, Math.min(1, affordable));
    for (int group = 0; group < groupCount; group++) {
      groups.add(new TreeMap<>());
    }
  }

  /** Returns one that is fine enough to predict with. */
  public static RowDigest fine(int groupCount, double[] coefficients) {
    return new RowDigest(groupCount, coefficients, FINEST);
  }

  /** Leaves out the rows of no known group. Without counts, each row is one unit. */
  public void add(Covariates rows, int[] group, double[] counts) {
    double[] etas = rows.predict(coefficients);
    double[][] columns = rows.columns();
    for (int row = 0; row < etas.length; row++) {
      double count = counts.length == 0 ? 1 : counts[row];
      if (group[row] < 0 || group[row] >= groups.size() || count == 0) {
        continue;
      }
      int bin = (int) Math.rint(etas[row] / width);
      double[] sums =
          groups
              .get(group[row])
              .computeIfAbsent(bin, key -> new double[POWERS + 2 * coefficients.length]);
      double d = etas[row] - bin * width;
      sums[0] += count;
      sums[1] += count * d;
      sums[2] += count * d * d;
      sums[3] += count * d * d * d;
      for (int k = 0; k < columns.length; k++) {
        double total = count * columns[k][row];
        sums[POWERS + k] += total;
        sums[POWERS + columns.length + k] += total * d;
      }
    }
  }

  /** Returns a group's rows in ascending order of eta, and forgets the group. */
  public Rows take(int group) {
    List<double[]> rows = new ArrayList<>();
    groups.get(group).forEach((bin, sums) -> addRows(bin * width, sums, rows));
    groups.get(group).clear();
    int size = coefficients.length;
    double[][] columns = new double[size][rows.size()];
    double[] offset = new double[rows.size()];
    double[] counts = new double[rows.size()];
    for (int row = 0; row < counts.length; row++) {
      double[] values = rows.get(row);
      for (int k = 0; k < size; k++) {
        columns[k][row] = values[k];
      }
      offset[row] = values[size] - Vectors.dot(values, coefficients, 0, size);
      counts[row] = values[size + 1];
    }
    return new Rows(new Covariates(columns, offset), counts);
  }

  /** Adds a bin's rows, each as its x, its eta and its count. */
  private void addRows(double centre, double[] sums, List<double[]> rows) {
    double mean = sums[1] / sums[0];
    double variance = sums[2] / sums[0] - mean * mean;
    double[] gaps = {0};
    if (variance > LEAST_VARIANCE) {
      double skew = (sums[3] / sums[0] - mean * (3 * variance + mean * mean)) / variance;
      double apart = Math.sqrt(skew * skew + 4 * variance);
      gaps = new double[] {(skew - apart) / 2, (skew + apart) / 2};
    }
    int size = coefficients.length;
    for (double gap : gaps) {
      double[] row = new double[size + 2];
      double lever = gaps.length == 1 ? 0 : gap / variance;
      for (int k = 0; k < size; k++) {
        double total = sums[POWERS + k];
        row[k] = (total + lever * (sums[POWERS + size + k] - mean * total)) / sums[0];
      }
      row[size] = centre + mean + gap;
      row[size + 1] = sums[0] / (1 + lever * gap);
      rows.add(row);
    }
  }
}
