package org.linksae.numeric;

/**
 * The kernel of wide matrices. The JIT vectorises a sum of scaled arrays but not a dot product, so
 * their products and factors are all written as such sums, four arrays at a time.
 */
final class Combinations {
  /** From this order on, the kernel beats plain loops. */
  static final int WIDE = 32;

  private Combinations() {}

  /** Adds factors[j] vectors[j], for j in {@code [first, end)}, to {@code sum[from, to)}. */
  static void add(
      double[] factors, double[][] vectors, int first, int end, double[] sum, int from, int to) {
    int j = first;
    for (; j < end - 3; j += 4) {
      addFour(factors, vectors, j, sum, from, to);
    }
    for (; j < end; j++) {
      Vectors.addScaled(factors[j], vectors[j], sum, from, to);
    }
  }

  private static void addFour(
      double[] factors, double[][] vectors, int j, double[] sum, int from, int to) {
    double a = factors[j];
    double b = factors[j + 1];
    double c = factors[j + 2];
    double d = factors[j + 3];
    double[] p = vectors[j];
    double[] q = vectors[j + 1];
    double[] r = vectors[j + 2];
    double[] s = vectors[j + 3];
    for (int i = from; i < to; i++) {
      sum[i] += (a * p[i] + b * q[i]) + (c * r[i] + d * s[i]);
    }
  }
}
