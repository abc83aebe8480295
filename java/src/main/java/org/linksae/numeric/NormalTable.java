package org.linksae.numeric;

import java.util.Arrays;

/** The normal distribution function for inner loops: a Taylor series about tabulated points. */
public final class NormalTable {
  private static final int LOWEST = -24;
  private static final int HIGHEST = 9;
  private static final int POINTS_A_UNIT = 64;
  private static final double[] DISTRIBUTION = new double[(HIGHEST - LOWEST) * POINTS_A_UNIT + 1];
  private static final double[] DENSITY = new double[DISTRIBUTION.length];

  static {
    Arrays.setAll(DISTRIBUTION, index -> Normal.distribution(point(index)));
    Arrays.setAll(DENSITY, index -> Normal.density(point(index)));
  }

  private NormalTable() {}

  private static double point(int index) {
    return LOWEST + (double) index / POINTS_A_UNIT;
  }

  /** Returns Phi(z), to 1e-14. Below 1e-127 it is zero. */
  public static double distribution(double z) {
    if (z <= LOWEST || z >= HIGHEST) {
      return z < 0 ? 0 : 1;
    }
    int index = (int) ((z - LOWEST) * POINTS_A_UNIT + 0.5);
    double x = point(index);
    double d = z - x;
    double square = x * x;
    double tail = x * (3 - square) / 24 + d * (3 + square * (square - 6)) / 120;
    return DISTRIBUTION[index]
        + DENSITY[index] * d * (1 + d * (-x / 2 + d * ((square - 1) / 6 + d * tail)));
  }
}
