package org.linksae.unit.target;

import java.util.stream.IntStream;
import org.linksae.data.AreaEstimates;

/** Turns estimates of means into estimates of totals. */
public final class Totals {
  private Totals() {}

  /** Takes the sizes, each of which serves an equal run of the estimates. */
  public static AreaEstimates of(AreaEstimates means, double[] sizes) {
    return new AreaEstimates(
        times(means.estimate(), sizes),
        times(times(means.mse(), sizes), sizes),
        times(means.lower(), sizes),
        times(means.upper(), sizes));
  }

  private static double[] times(double[] values, double[] sizes) {
    int run = values.length / sizes.length;
    return IntStream.range(0, values.length).mapToDouble(k -> values[k] * sizes[k / run]).toArray();
  }
}
