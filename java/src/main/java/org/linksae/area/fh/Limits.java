package org.linksae.area.fh;

import java.util.Arrays;
import org.linksae.data.AreaEstimates;

/** The limits of each area's interval, on the model's scale. */
record Limits(double[] lower, double[] upper) {
  static Limits missing(int count) {
    return new Limits(AreaEstimates.noMse(count), AreaEstimates.noMse(count));
  }

  void set(int area, double centre, double reach) {
    lower[area] = centre - reach;
    upper[area] = centre + reach;
  }

  /** Returns estimates with these limits, taken back to the original scale. */
  AreaEstimates around(double[] estimate, double[] mse, Transform transform) {
    return new AreaEstimates(estimate, mse, inverted(lower, transform), inverted(upper, transform));
  }

  private static double[] inverted(double[] limits, Transform transform) {
    return transform == Transform.NONE
        ? limits
        : Arrays.stream(limits).map(transform::invert).toArray();
  }
}
