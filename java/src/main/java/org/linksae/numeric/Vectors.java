package org.linksae.numeric;

/** Kernels over ranges {@code [from, to)} of plain arrays. None allocates. */
public final class Vectors {
  private Vectors() {}

  public static double dot(double[] a, double[] b) {
    return dot(a, b, 0, a.length);
  }

  /** Four running sums, because the JIT may not reorder one. */
  public static double dot(double[] a, double[] b, int from, int to) {
    double s0 = 0;
    double s1 = 0;
    double s2 = 0;
    double s3 = 0;
    int i = from;
    for (; i < to - 3; i += 4) {
      s0 += a[i] * b[i];
      s1 += a[i + 1] * b[i + 1];
      s2 += a[i + 2] * b[i + 2];
      s3 += a[i + 3] * b[i + 3];
    }
    for (; i < to; i++) {
      s0 += a[i] * b[i];
    }
    return (s0 + s1) + (s2 + s3);
  }

  public static double sum(double[] a) {
    return sum(a, 0, a.length);
  }

  public static double sum(double[] a, int from, int to) {
    double s0 = 0;
    double s1 = 0;
    int i = from;
    for (; i < to - 1; i += 2) {
      s0 += a[i];
      s1 += a[i + 1];
    }
    return i < to ? s0 + s1 + a[i] : s0 + s1;
  }

  public static double mean(double[] a) {
    return sum(a) / a.length;
  }

  /** Returns the variance with divisor n - 1. */
  public static double variance(double[] a) {
    double mean = mean(a);
    double squares = 0;
    for (double value : a) {
      squares += (value - mean) * (value - mean);
    }
    return squares / (a.length - 1);
  }

  /** Returns the linearised variance of a weighted mean, whose shares sum to one. */
  public static double varianceOfMean(double[] values, double[] shares, double mean) {
    double sum = 0;
    for (int i = 0; i < values.length; i++) {
      sum += Math.pow(shares[i] * (values[i] - mean), 2);
    }
    return sum;
  }

  /** Adds {@code factor * x} to {@code y}. */
  public static void addScaled(double factor, double[] x, double[] y) {
    addScaled(factor, x, y, 0, x.length);
  }

  public static void addScaled(double factor, double[] x, double[] y, int from, int to) {
    for (int i = from; i < to; i++) {
      y[i] += factor * x[i];
    }
  }

  public static void scale(double factor, double[] x) {
    scale(factor, x, 0, x.length);
  }

  public static void scale(double factor, double[] x, int from, int to) {
    for (int i = from; i < to; i++) {
      x[i] *= factor;
    }
  }

  /** Returns the largest absolute value, or NaN if there is one. */
  public static double maxAbs(double[] a) {
    double largest = 0;
    for (double value : a) {
      largest = Math.max(largest, Math.abs(value));
    }
    return largest;
  }

  public static boolean allFinite(double[] a) {
    for (double value : a) {
      if (!Double.isFinite(value)) {
        return false;
      }
    }
    return true;
  }

  public static boolean isConstant(double[] a) {
    for (double value : a) {
      if (value != a[0]) {
        return false;
      }
    }
    return true;
  }

  /** Adds {@code factor} times the square of each x. */
  public static void addSquares(double factor, double[] x, double[] y) {
    for (int i = 0; i < x.length; i++) {
      y[i] += factor * x[i] * x[i];
    }
  }
}
