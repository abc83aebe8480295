package org.linksae.register.rates;

import java.util.Arrays;
import org.linksae.data.Settings;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.FixedPoint.Outcome;
import org.linksae.numeric.Vectors;
import org.linksae.register.support.VarianceDoubt;
import org.linksae.resampling.Execution;

/**
 * The variances of the relative risks. Those of one area have the covariance matrix area * 11' +
 * diag(cell), where cell = (1 + area) times the variance of the cell's own factor in (4.1).
 *
 * @param areaError the variance of the estimate of {@code area}
 * @param cellError the same for each {@code cell}
 */
record RiskVariances(
    double area, double[] cell, double areaError, double[] cellError, Outcome outcome) {
  /** The ratio of two steps at which the error of the area variance counts as settled. */
  private static final double SETTLED = 1.05;

  /** Solves the moment equations. */
  static RiskVariances estimate(
      CohortTable table, int window, Settings settings, Execution execution) {
    double[] state = new double[table.cohorts + 1];
    Outcome outcome =
        new FixedPoint(new double[state.length])
            .solve(
                (at, next) -> {
                  execution.checkpoint();
                  VarianceEquations equations = VarianceEquations.at(table, at[0], cells(at));
                  next[0] = Math.max(0, ratio(equations.areaExcess(), equations.areaWeight()));
                  double[] excess = pool(equations.excess(), window, table.seriesLength);
                  double[] weight = pool(equations.weight(), window, table.seriesLength);
                  for (int cohort = 0; cohort < table.cohorts; cohort++) {
                    next[cohort + 1] = Math.max(0, ratio(excess[cohort], weight[cohort]));
                  }
                  return true;
                },
                state,
                settings.tolerance(),
                settings.maxIterations());
    VarianceEquations equations = VarianceEquations.at(table, state[0], cells(state));
    double[] weight = pool(equations.weight(), window, table.seriesLength);
    double[] cellError = Arrays.stream(weight).map(value -> ratio(2, value)).toArray();
    double areaError = areaError(table, state, ratio(2, equations.areaWeight()));
    return new RiskVariances(state[0], cells(state), areaError, cellError, outcome);
  }

  /**
   * Two large areas that happen to be alike make a small area variance seem well known. So its
   * error is taken at the floor that this error implies, up to the Poisson variance of a typical
   * area.
   */
  private static double areaError(CohortTable table, double[] state, double errorAtEstimate) {
    double most = table.typicalNoise();
    double error = errorAtEstimate;
    double variance = state[0];
    while (true) {
      double floor = Math.min(most, VarianceDoubt.floored(variance, error));
      if (!(floor > SETTLED * variance)) {
        return error;
      }
      variance = floor;
      error = ratio(2, VarianceEquations.at(table, variance, cells(state)).areaWeight());
    }
  }

  /**
   * Starting from a common variance, returns each cohort's own, shrunk toward it by as much as the
   * differences between cohorts are noise (DerSimonian and Laird, 1986). A cohort of few events has
   * a variance of its own that is zero or far too large, so an MSE is judged by these instead.
   */
  RiskVariances relaxed(CohortTable table) {
    VarianceEquations equations = VarianceEquations.at(table, area, cell);
    double[] precision = equations.weight().clone();
    Vectors.scale(0.5, precision);
    double[] gap = new double[cell.length];
    double spread = 1;
    for (int cohort = 0; cohort < cell.length; cohort++) {
      if (precision[cohort] > 0) {
        gap[cohort] = equations.excess()[cohort] / equations.weight()[cohort] - cell[cohort];
        spread += precision[cohort] * gap[cohort] * gap[cohort] - 1;
      }
    }
    double total = Vectors.sum(precision);
    double between =
        Math.max(0, ratio(spread, total - ratio(Vectors.dot(precision, precision), total)));
    double[] shrunk = new double[cell.length];
    double[] error = new double[cell.length];
    for (int cohort = 0; cohort < cell.length; cohort++) {
      double remaining = between / (1 + between * precision[cohort]);
      shrunk[cohort] = Math.max(0, cell[cohort] + remaining * precision[cohort] * gap[cohort]);
      // An MSE counts an error twice, but a posterior variance once.
      error[cohort] = cellError[cohort] + remaining / 2;
    }
    return new RiskVariances(area, shrunk, areaError, error, outcome);
  }

  private static double[] cells(double[] state) {
    return Arrays.copyOfRange(state, 1, state.length);
  }

  /** A variance about which the data say nothing is taken as zero. */
  private static double ratio(double value, double weight) {
    return weight > 1e-12 ? value / weight : 0;
  }

  private static double[] pool(double[] values, int window, int seriesLength) {
    double[] sums = new double[values.length];
    if (window == Smoothing.COMMON) {
      Arrays.fill(sums, Vectors.sum(values));
      return sums;
    }
    for (int cohort = 0; cohort < values.length; cohort++) {
      int place = cohort % seriesLength;
      int to = cohort + Math.min(window, seriesLength - 1 - place) + 1;
      sums[cohort] = Vectors.sum(values, cohort - Math.min(window, place), to);
    }
    return sums;
  }
}
