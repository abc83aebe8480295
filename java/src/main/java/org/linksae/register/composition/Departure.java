package org.linksae.register.composition;

import org.linksae.numeric.Roots;
import org.linksae.numeric.Vectors;

/**
 * How far true compositions lie from a model's. A row's true shares are Dirichlet about the model's
 * shares p, with variance rho p (1 - p); rho is also the correlation between two of its units.
 *
 * @param rho NaN if the survey cannot tell
 * @param variance that of the estimate of rho
 */
record Departure(double rho, double variance) {
  private static final double LARGEST = 0.99;

  /**
   * Estimates rho by moments. For a row of n units in J categories, Pearson's statistic less its
   * part from single units has mean (n - 1) (J - 1) rho.
   *
   * @param shares the model's share of each cell of the survey
   * @param parameters the number of parameters that were fitted to the survey
   */
  static Departure estimate(double[] survey, double[] shares, int categories, int parameters) {
    int rows = survey.length / categories;
    double[] sizes = new double[rows];
    double[] degrees = new double[rows];
    double[] pearson = new double[rows];
    double[] singles = new double[rows];
    for (int cell = 0; cell < survey.length; cell++) {
      sizes[cell / categories] += shares[cell] > 0 ? survey[cell] : 0;
    }
    boolean informative = false;
    for (int row = 0; row < rows; row++) {
      if (sizes[row] > 0) {
        degrees[row] = -1;
        singles[row] = -1;
        for (int cell = row * categories; cell < (row + 1) * categories; cell++) {
          double expected = sizes[row] * shares[cell];
          if (expected > 0) {
            degrees[row]++;
            pearson[row] += (survey[cell] - expected) * (survey[cell] - expected) / expected;
            singles[row] += survey[cell] / expected;
          }
        }
        informative |= sizes[row] > 1 && degrees[row] > 0;
      }
    }
    double allDegrees = Vectors.sum(degrees);
    if (!informative || allDegrees <= parameters) {
      return new Departure(Double.NaN, Double.NaN);
    }
    Vectors.scale(allDegrees / (allDegrees - parameters), pearson);
    Vectors.addScaled(-1, singles, pearson);
    double rho = solve(sizes, degrees, pearson);
    double information = 0;
    for (int row = 0; row < rows; row++) {
      double others = Math.max(0, sizes[row] - 1);
      information += degrees[row] * others * sizes[row] / Math.pow(1 + others * rho, 2) / 2;
    }
    return new Departure(rho, allDegrees / (allDegrees - parameters) / information);
  }

  private static double solve(double[] sizes, double[] degrees, double[] excess) {
    if (equation(0, sizes, degrees, excess) <= 0) {
      return 0;
    }
    return equation(LARGEST, sizes, degrees, excess) >= 0
        ? LARGEST
        : Roots.between(rho -> equation(rho, sizes, degrees, excess), 0, LARGEST, 1e-13);
  }

  /** Returns the degrees of freedom (Satterthwaite, 1946) of a variance proportional to rho. */
  double degrees() {
    return 2 * rho * rho / variance;
  }

  private static double equation(double rho, double[] sizes, double[] degrees, double[] excess) {
    double sum = 0;
    for (int row = 0; row < sizes.length; row++) {
      double others = Math.max(0, sizes[row] - 1);
      double inflation = 1 + others * rho;
      sum += others * (excess[row] - others * degrees[row] * rho) / (inflation * inflation);
    }
    return sum;
  }
}
