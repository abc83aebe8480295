package org.linksae.numeric;

import java.util.Arrays;

/** The Gaussian kernel density of a sample at its own values, each value's own kernel included. */
public final class KernelDensity {
  private static final int LARGEST_EXACT = 400;
  private static final int BINS_A_BANDWIDTH = 64;
  private static final int REACH = 8 * BINS_A_BANDWIDTH;

  private KernelDensity() {}

  /** Uses Silverman's rule of thumb, as R's {@code bw.nrd0}. The values must not be all equal. */
  public static double[] atOwnValues(double[] values) {
    return atOwnValues(values, NewVectors.filled(values.length, 1));
  }

  /** As above, with a weight for each value's kernel. The bandwidth ignores them. */
  public static double[] atOwnValues(double[] values, double[] weights) {
    double[] sorted = values.clone();
    Arrays.sort(sorted);
    double deviation = Math.sqrt(Vectors.variance(sorted));
    double quartiles = (quantile(sorted, 0.75) - quantile(sorted, 0.25)) / 1.34;
    double scale = quartiles > 0 ? Math.min(deviation, quartiles) : deviation;
    double bandwidth = 0.9 * scale * Math.pow(values.length, -0.2);
    double[] density =
        values.length <= LARGEST_EXACT
            ? exact(values, weights, bandwidth)
            : binned(values, weights, sorted, bandwidth);
    Vectors.scale(Normal.density(0) / (Vectors.sum(weights) * bandwidth), density);
    return density;
  }

  /** Returns the quantile of sorted values that R gives by default. */
  public static double quantile(double[] sorted, double probability) {
    double place = probability * (sorted.length - 1);
    int below = (int) place;
    int above = Math.min(below + 1, sorted.length - 1);
    return sorted[below] + (place - below) * (sorted[above] - sorted[below]);
  }

  private static double[] exact(double[] values, double[] weights, double bandwidth) {
    double[] sums = new double[values.length];
    for (int i = 0; i < values.length; i++) {
      sums[i] = weights[i];
      for (int j = 0; j < i; j++) {
        double z = (values[i] - values[j]) / bandwidth;
        double kernel = Math.exp(-0.5 * z * z);
        sums[i] += weights[j] * kernel;
        sums[j] += weights[i] * kernel;
      }
    }
    return sums;
  }

  /** Linear binning on a grid of which only occupied points are kept, so outliers cost nothing. */
  private static double[] binned(
      double[] values, double[] weights, double[] sorted, double bandwidth) {
    double origin = quantile(sorted, 0.5);
    double perUnit = BINS_A_BANDWIDTH / bandwidth;
    long[] points = new long[1024];
    int count = 0;
    for (double value : sorted) {
      long below = (long) Math.floor(place(value, origin, perUnit));
      if (count + 2 > points.length) {
        points = Arrays.copyOf(points, 2 * points.length);
      }
      if (count == 0 || points[count - 1] < below) {
        points[count++] = below;
      }
      if (points[count - 1] == below) {
        points[count++] = below + 1;
      }
    }
    int[] bins = new int[values.length];
    double[] shares = new double[values.length];
    double[] masses = new double[count];
    for (int i = 0; i < values.length; i++) {
      double place = place(values[i], origin, perUnit);
      long below = (long) Math.floor(place);
      bins[i] = Arrays.binarySearch(points, 0, count, below);
      shares[i] = place - below;
      masses[bins[i]] += weights[i] * (1 - shares[i]);
      masses[bins[i] + 1] += weights[i] * shares[i];
    }
    double[] smoothed = smooth(points, masses, count);
    Arrays.setAll(
        shares, i -> smoothed[bins[i]] + shares[i] * (smoothed[bins[i] + 1] - smoothed[bins[i]]));
    return shares;
  }

  private static double place(double value, double origin, double perUnit) {
    return Math.max(-0x1p61, Math.min(0x1p61, (value - origin) * perUnit));
  }

  private static double[] smooth(long[] points, double[] masses, int count) {
    double[] kernel = new double[REACH + 1];
    Arrays.setAll(
        kernel, gap -> Math.exp(-0.5 * gap * gap / (BINS_A_BANDWIDTH * BINS_A_BANDWIDTH)));
    double[] smoothed = Arrays.copyOf(masses, count);
    for (int i = 0; i < count; i++) {
      for (int j = i - 1; j >= 0 && points[i] - points[j] <= REACH; j--) {
        double weight = kernel[(int) (points[i] - points[j])];
        smoothed[i] += weight * masses[j];
        smoothed[j] += weight * masses[i];
      }
    }
    return smoothed;
  }
}
