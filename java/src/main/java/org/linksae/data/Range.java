package org.linksae.data;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.numeric.NewVectors;

/** The limits that true values cannot pass. An array goes by row, or has one limit for all rows. */
public record Range(double[] least, double[] most) {
  public static final Range ANY = of(Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);

  public static Range of(double least, double most) {
    return new Range(new double[] {least}, new double[] {most});
  }

  public double least(int row) {
    return least[least.length == 1 ? 0 : row];
  }

  public double most(int row) {
    return most[most.length == 1 ? 0 : row];
  }

  /** Returns the nearest value that a row can have. */
  @Internal
  public double nearest(int row, double value) {
    return Math.max(least(row), Math.min(most(row), value));
  }

  @Internal
  public Range pick(int[] rows) {
    return new Range(
        least.length == 1 ? least : NewVectors.pick(least, rows),
        most.length == 1 ? most : NewVectors.pick(most, rows));
  }

  /** Takes a positive factor for each row. */
  @Internal
  public Range times(double[] factors) {
    return new Range(times(least, factors), times(most, factors));
  }

  private static double[] times(double[] limits, double[] factors) {
    if (limits.length > 1) {
      return NewVectors.product(limits, factors);
    }
    boolean stays = limits[0] == 0 || Double.isInfinite(limits[0]);
    return stays ? limits : Arrays.stream(factors).map(factor -> factor * limits[0]).toArray();
  }
}
