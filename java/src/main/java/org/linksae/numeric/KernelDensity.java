package org.linksae.numeric;

import java.util.stream.IntStream;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;

/** The Gaussian kernel density of a sample at its own values, each value's own kernel included. */
public final class KernelDensity {
  private static final int LARGEST_EXACT = 400;
  private static final int BINS_A_BANDWIDTH = 64;

  /** A half kernel is below e^-36 beyond this many bins. */
  private static final int REACH = 6 * BINS_A_BANDWIDTH;

  /** The bins between the points at which half kernels meet. Their sum then errs by 1e-15. */
  private static final int STRIDE = 24;

  /** By the gap in bins plus {@code REACH}: the kernel of half the variance. */
  private static final double[] HALF_KERNEL =
      IntStream.rangeClosed(-REACH, REACH)
          .mapToDouble(gap -> Math.exp(-(double) gap * gap / (BINS_A_BANDWIDTH * BINS_A_BANDWIDTH)))
          .toArray();

  private KernelDensity() {}

  /** Uses Silverman's rule of thumb, as R's {@code bw.nrd0}. The values must not be all equal. */
  public static double[] atOwnValues(double[] values) {
    return atOwnValues(values, NewVectors.filled(values.length, 1));
  }

  /** As above, with a weight for each value's kernel. The bandwidth ignores them. */
  public static double[] atOwnValues(double[] values, double[] weights) {
    Percentile percentile = new Percentile().withEstimationType(Percentile.EstimationType.R_7);
    percentile.setData(values);
    double median = percentile.evaluate(50);
    double deviation = Math.sqrt(Vectors.variance(values));
    double quartiles = (percentile.evaluate(75) - percentile.evaluate(25)) / 1.34;
    double scale = quartiles > 0 ? Math.min(deviation, quartiles) : deviation;
    double bandwidth = 0.9 * scale * Math.pow(values.length, -0.2);
    double[] density =
        values.length <= LARGEST_EXACT
            ? exact(values, weights, bandwidth)
            : binned(values, weights, median, bandwidth);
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
      double[] values, double[] weights, double origin, double bandwidth) {
    double perUnit = BINS_A_BANDWIDTH / bandwidth;
    double[] shares = new double[values.length];
    long[] cells = new long[values.length];
    for (int i = 0; i < values.length; i++) {
      double place = Math.max(-0x1p61, Math.min(0x1p61, (values[i] - origin) * perUnit));
      cells[i] = (long) Math.floor(place);
      shares[i] = place - cells[i];
    }
    OccupiedPoints grid = new OccupiedPoints(cells);
    double[] masses = new double[grid.points().length];
    for (int i = 0; i < values.length; i++) {
      int bin = grid.placeOf(cells[i]);
      masses[bin] += weights[i] * (1 - shares[i]);
      masses[bin + 1] += weights[i] * shares[i];
    }
    double[] smoothed = smooth(grid.points(), masses);
    for (int i = 0; i < values.length; i++) {
      int bin = grid.placeOf(cells[i]);
      shares[i] = smoothed[bin] + shares[i] * (smoothed[bin + 1] - smoothed[bin]);
    }
    return shares;
  }

  /**
   * The kernel is the convolution of two half kernels, and a coarse trapezoid rule gives that
   * integral. So the masses go to a few meeting points, and from there back.
   */
  private static double[] smooth(long[] points, double[] masses) {
    double[] smoothed = new double[points.length];
    double factor = STRIDE / (BINS_A_BANDWIDTH * Math.sqrt(Math.PI / 2));
    long meeting = Long.MIN_VALUE;
    int end = 0;
    for (int first = 0; first < points.length; ) {
      meeting = Math.max(meeting + STRIDE, STRIDE * -Math.floorDiv(REACH - points[first], STRIDE));
      while (end < points.length && points[end] <= meeting + REACH) {
        end++;
      }
      double mass = 0;
      for (int i = first; i < end; i++) {
        mass += masses[i] * HALF_KERNEL[(int) (points[i] - meeting) + REACH];
      }
      mass *= factor;
      for (int i = first; i < end; i++) {
        smoothed[i] += mass * HALF_KERNEL[(int) (points[i] - meeting) + REACH];
      }
      while (first < points.length && points[first] < meeting + STRIDE - REACH) {
        first++;
      }
    }
    return smoothed;
  }
}
