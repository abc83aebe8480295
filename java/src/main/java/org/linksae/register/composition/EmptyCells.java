package org.linksae.register.composition;

/**
 * The error of cells that are estimated at zero. The bootstrap draws no unit for them, but a zero
 * in the proxy shows only that the cell is small, unless a margin says that it is empty.
 */
final class EmptyCells {
  private EmptyCells() {}

  /**
   * Returns the MSEs with that error. An empty cell is taken to have the share of half a unit of
   * its area's proxy, or the survey's share if that is larger, and to depart from it by rho as any
   * other. What it holds, the other cells of its area lack, each in proportion to its size.
   */
  static double[] withTheirError(double[] mse, double[] table, CompositionData data, double rho) {
    int categories = data.categories();
    double[] totals = CompositionData.rowSums(table, categories);
    double[] listed = CompositionData.rowSums(data.proxy(), categories);
    double[] sampled = data.sampleSizes();
    double[] errors = mse.clone();
    for (int area = 0, row = 0; area < totals.length; area++, row += categories) {
      double size = totals[area] > 0 ? totals[area] : 1;
      double lacking = 0;
      for (int category = 0; category < categories; category++) {
        if (table[row + category] == 0 && !isKnown(data, area, category)) {
          double seen = sampled[area] > 0 ? data.sampled(area, category) / sampled[area] : 0;
          double share = Math.max(seen, 0.5 / (Math.max(listed[area], size) + 1));
          double count = size * share;
          double error = count * count + count * (1 - share) * (1 + Math.max(0, size - 1) * rho);
          errors[row + category] += error;
          lacking += error;
        }
      }
      for (int category = 0; category < categories && lacking > 0; category++) {
        errors[row + category] += lacking * Math.pow(table[row + category] / size, 2);
      }
    }
    return errors;
  }

  private static boolean isKnown(CompositionData data, int area, int category) {
    return data.margins().stream().anyMatch(margin -> margin.totalOf(area, category) == 0);
  }
}
