package org.linksae.register.rates;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Settings;
import org.linksae.register.UnsmoothedEstimates;
import org.linksae.register.support.Results;
import org.linksae.resampling.Execution;

/**
 * Life expectancy by area, from the rates of {@link SmoothedRates} and the life table of Chiang
 * (1984). The MSE is by the delta method, with the covariance that an area's rates share.
 */
public final class LifeExpectancy {
  private LifeExpectancy() {}

  /**
   * Returns an estimate for each area, within that each series, and within that each of {@code at}.
   *
   * @param ages the age at which each cohort of a series starts; the last is open
   * @param at the indexes of the ages at which life expectancy is wanted
   */
  public static RateFit fit(
      CohortTable table,
      double[] ages,
      int[] at,
      Smoothing smoothing,
      Settings settings,
      Execution execution) {
    check(table, ages, at);
    int[] rising = Arrays.stream(at).sorted().toArray();
    RateFit fit = atRisingAges(table, ages, rising, smoothing, settings, execution);
    if (Arrays.equals(at, rising)) {
      return fit;
    }
    int[] order =
        IntStream.range(0, at.length)
            .boxed()
            .sorted(Comparator.comparingInt(k -> at[k]))
            .mapToInt(k -> k)
            .toArray();
    int[] rows = new int[fit.direct().estimate().length];
    for (int row = 0; row < rows.length; row++) {
      rows[row - row % at.length + order[row % at.length]] = row;
    }
    return fit.pick(rows);
  }

  private static RateFit atRisingAges(
      CohortTable table,
      double[] ages,
      int[] at,
      Smoothing smoothing,
      Settings settings,
      Execution execution) {
    int length = table.seriesLength;
    LifeTable life = new LifeTable(ages);
    RiskModel model = RiskModel.fit(table, smoothing, settings, execution);
    if (smoothing.method() == Smoothing.Method.DIRECT) {
      model.notice(
          "The open age group has no deaths in {areas}, so it got the pooled rate there.",
          cell ->
              cell % length == length - 1 && table.counts[cell] == 0 && table.exposures[cell] > 0);
    }
    int rows = table.counts.length / length * at.length;
    double[] estimate = new double[rows];
    double[] mse = new double[rows];
    UnsmoothedEstimates direct = UnsmoothedEstimates.blank(rows);
    double[] effects = new double[table.areas];
    double[] gradient = new double[table.cohorts];
    double[] observed = new double[table.cohorts];
    AreaRates rates = new AreaRates(model);
    RateErrors errors =
        Results.wantsMse(settings) && rows > 0
            ? new RateErrors(model, rates, new RowLayout(rows / table.areas, at.length))
            : null;
    for (int area = 0, row = 0; area < table.areas; area++) {
      execution.checkpoint();
      rates.compute(area);
      effects[area] = rates.effect;
      observe(table, area, observed);
      for (int first = 0; first < table.cohorts; first += length) {
        int open = first + length - 1;
        if (rates.rates[open] == 0) {
          rates.rates[open] = table.pooledRates[open];
        }
        for (int group : at) {
          estimate[row] = life.expectancy(rates.rates, first, group, gradient);
          double atBest = life.expectancy(rates.best, first, group, gradient);
          mse[row] =
              rates.mse(rates.variance(gradient, first + group, open + 1), estimate[row], atBest);
          if (errors != null) {
            errors.add(row, gradient, first + group, open + 1);
          }
          direct.estimate()[row] = life.expectancy(observed, first, group, gradient);
          for (int cohort = first + group; cohort <= open; cohort++) {
            direct.variance()[row] +=
                gradient[cohort]
                    * gradient[cohort]
                    * observed[cohort]
                    / table.exposure(area, cohort);
          }
          row++;
        }
      }
    }
    AreaEstimates estimates =
        AreaEstimates.withNormalIntervals(estimate, mse, settings.level())
            .within(Results.NOT_NEGATIVE);
    if (errors != null) {
      estimates = estimates.withJointError(errors.result(mse));
    }
    return model.result(estimates, direct, effects, settings);
  }

  /** Writes the direct rates. Those that give no life table are NaN. */
  private static void observe(CohortTable table, int area, double[] observed) {
    for (int cohort = 0; cohort < table.cohorts; cohort++) {
      double rate = table.count(area, cohort) / table.exposure(area, cohort);
      boolean open = (cohort + 1) % table.seriesLength == 0;
      observed[cohort] = open && rate == 0 ? Double.NaN : rate;
    }
  }

  private static void check(CohortTable table, double[] ages, int[] at) {
    int length = table.seriesLength;
    LinksaeException.require(
        ages.length == length && Arrays.stream(at).allMatch(group -> group >= 0 && group < length),
        "Give an age for each cohort of a series, and ask for life expectancy at some of them.");
    LinksaeException.refuse(
        table.cohorts,
        cohort -> cohort % length == length - 1 && table.pooledRates[cohort] == 0,
        "No area has a death in the open age group, {columns}, so life would never end. Start "
            + "that group at a lower age.");
  }
}
