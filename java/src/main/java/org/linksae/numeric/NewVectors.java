package org.linksae.numeric;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;

/** Makes arrays. {@link Vectors} has the kernels that do not allocate. */
public final class NewVectors {
  private NewVectors() {}

  public static double[] filled(int size, double value) {
    double[] values = new double[size];
    Arrays.fill(values, value);
    return values;
  }

  /** Returns the arrays end to end. */
  public static double[] joined(double[] first, double... second) {
    double[] both = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, both, first.length, second.length);
    return both;
  }

  /** Returns the arrays as one, each after its length. */
  public static double[] packed(double[]... parts) {
    return Arrays.stream(parts)
        .flatMapToDouble(part -> Arrays.stream(joined(new double[] {part.length}, part)))
        .toArray();
  }

  public static double[][] unpacked(double[] packed) {
    List<double[]> parts = new ArrayList<>();
    for (int at = 0; at < packed.length; at += 1 + (int) packed[at]) {
      parts.add(Arrays.copyOfRange(packed, at + 1, at + 1 + (int) packed[at]));
    }
    return parts.toArray(double[][]::new);
  }

  /** Returns a - b. */
  public static double[] difference(double[] a, double[] b) {
    double[] difference = a.clone();
    Vectors.addScaled(-1, b, difference);
    return difference;
  }

  /** Returns each value times its factor. Any further factors are not used. */
  public static double[] product(double[] values, double[] factors) {
    double[] product = new double[values.length];
    for (int i = 0; i < product.length; i++) {
      product[i] = values[i] * factors[i];
    }
    return product;
  }

  /** Returns the indexes below {@code count} that pass the test. */
  public static int[] which(int count, IntPredicate test) {
    int[] passed = new int[count];
    int found = 0;
    for (int index = 0; index < count; index++) {
      if (test.test(index)) {
        passed[found++] = index;
      }
    }
    return Arrays.copyOf(passed, found);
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
