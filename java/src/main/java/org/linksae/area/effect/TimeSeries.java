package org.linksae.area.effect;

/**
 * A series in each area, whose innovations have variance one in a step of time: a stationary AR(1),
 * or a random walk that starts from zero one step before the time {@code origin}. Value t of area i
 * is i T + t.
 *
 * @param gaps the steps from each time to the next
 */
record TimeSeries(int areas, double[] gaps, boolean stationary, int origin) implements Structure {
  private static final double DIFFERENCE = 1e-6;

  @Override
  public int size() {
    return areas * (gaps.length + 1);
  }

  @Override
  public void precision(double rho, Terms terms) {
    double[][] bands = bands(rho);
    double[][] above = bands(rho + DIFFERENCE);
    double[][] below = bands(rho - DIFFERENCE);
    for (int time = 0; time <= gaps.length; time++) {
      for (int lag = 0; lag <= Math.min(1, time); lag++) {
        double slope = (above[lag][time] - below[lag][time]) / (2 * DIFFERENCE);
        for (int node = time; node < size(); node += gaps.length + 1) {
          terms.add(node, node - lag, bands[lag][time], slope);
        }
      }
    }
  }

  /** Returns the diagonal of one area's Q, and the entries to the left of it. */
  private double[][] bands(double rho) {
    double[][] bands = new double[2][gaps.length + 1];

    for (int time = 1; time <= gaps.length; time++) {
      double gap = gaps[time - 1];
      double carried = stationary ? Math.pow(gap % 1 == 0 ? rho : Math.max(0, rho), gap) : 1;
      double precision = stationary ? (1 - rho * rho) / (1 - carried * carried) : 1 / gap;
      bands[0][time - 1] += precision * carried * carried;
      bands[0][time] += precision;
      bands[1][time] = -precision * carried;
    }
    bands[0][origin] += stationary ? 1 - rho * rho : 1;
    return bands;
  }
}
