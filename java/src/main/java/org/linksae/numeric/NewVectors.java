package org.linksae.numeric;

import java.util.Arrays;

/** Makes arrays. {@link Vectors} has the kernels that do not allocate. */
public final class NewVectors {
  private NewVectors() {}

  public static double[] filled(int size, double value) {
    double[] values = new double[size];
    Arrays.fill(values, value);
    return values;
  }

  public static double[] pick(double[] values, int[] rows) {
    double[] picked = new double[rows.length];
    for (int i = 0; i < rows.length; i++) {
      picked[i] = values[rows[i]];
    }
    return picked;
  }

  public static int[] pick(int[] values, int[] rows) {
    return Arrays.stream(rows).map(row -> values[row]).toArray();
  }

  public static double[][] pick(double[][] columns, int[] rows) {
    return Arrays.stream(columns).map(column -> pick(column, rows)).toArray(double[][]::new);
  }
}
