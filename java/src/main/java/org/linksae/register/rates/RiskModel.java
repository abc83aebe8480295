package org.linksae.register.rates;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.register.UnsmoothedEstimates;
import org.linksae.register.support.Results;
import org.linksae.resampling.Execution;

/**
 * The fitted relative risk model.
 *
 * @param chosen the variances that the estimates use
 * @param reference the variances by which their MSE is judged
 */
record RiskModel(
    CohortTable table,
    Smoothing.Method method,
    RiskVariances chosen,
    RiskVariances reference,
    List<Notice> notices) {
  static RiskModel fit(
      CohortTable table, Smoothing smoothing, Settings settings, Execution execution) {
    LinksaeException.require(
        Arrays.stream(table.areaShares).filter(share -> share > 0).count() > 1
            || smoothing.method() == Smoothing.Method.DIRECT,
        "Smoothing needs more than a single area with exposure. Use the direct method.");
    RiskVariances common = RiskVariances.estimate(table, Smoothing.COMMON, settings, execution);
    boolean isCommon = smoothing.window() == Smoothing.COMMON;
    RiskModel model =
        new RiskModel(
            table,
            smoothing.method(),
            isCommon
                ? common
                : RiskVariances.estimate(table, smoothing.window(), settings, execution),
            isCommon ? common : common.relaxed(table),
            new ArrayList<>());
    model.notice(
        "There are counts without exposure in {areas}. They enter the pooled rates, but not the "
            + "area's own. Check the exposures, or merge cohorts.",
        cell -> table.exposures[cell] == 0 && table.counts[cell] > 0);
    if (smoothing.method() == Smoothing.Method.DIRECT) {
      model.notice(
          "Cells without exposure have no direct rate, so they got the pooled one, in {areas}.",
          cell -> table.exposures[cell] == 0);
    }
    return model;
  }

  /** Adds a notice about the areas that have such cells, if any do. */
  void notice(String text, IntPredicate cells) {
    Results.notice(notices, text, Results.areasWith(table.areas, table.cohorts, cells));
  }

  RateFit result(
      AreaEstimates estimates, UnsmoothedEstimates direct, double[] effects, Settings settings) {
    return new RateFit(
        Results.asAsked(estimates, settings),
        direct,
        table.pooledRates,
        chosen.area(),
        Arrays.stream(chosen.cell()).map(cell -> cell / (1 + chosen.area())).toArray(),
        effects,
        Results.status(
            chosen.outcome().converged() && reference.outcome().converged(),
            Math.max(chosen.outcome().iterations(), reference.outcome().iterations()),
            settings,
            notices));
  }
}
