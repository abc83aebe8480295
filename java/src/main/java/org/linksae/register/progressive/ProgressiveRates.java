package org.linksae.register.progressive;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.register.UnsmoothedEstimates;
import org.linksae.register.support.Results;
import org.linksae.resampling.Execution;

/**
 * Area rates from a register that shows a true 1 as 1 with chance p1, and a true 0 as 1 with chance
 * p0: model (4.2) of Zhang and Giusti (2016). The MSE takes both chances as known.
 *
 * @param mean the mean of the areas' underlying rates
 * @param slopeP1 the derivative of each estimate when p1 moves alike in all areas
 * @param slopeP0 the same for p0
 */
public record ProgressiveRates(
    AreaEstimates estimates,
    UnsmoothedEstimates direct,
    Coefficients mean,
    double areaVariance,
    double[] slopeP1,
    double[] slopeP0,
    FitStatus status) {
  private static final double STEP = 1e-6;

  /** What to estimate. */
  public enum Target {
    /** The share of true ones among the area's units. */
    ACTUAL,
    /** The chance of a true 1, from which the area's units are drawn. */
    UNDERLYING
  }

  /** Takes the ones that the register shows in each area, and the area's units. */
  public static ProgressiveRates fit(
      double[] counts,
      double[] sizes,
      double[] p1,
      double[] p0,
      Target target,
      Settings settings,
      Execution execution) {
    check(counts, sizes, p1, p0);
    int areas = sizes.length;
    double[] observed = new double[areas];
    Arrays.setAll(observed, area -> counts[area] / sizes[area]);
    // The second and third fits step toward more error, which is always a valid chance.
    double[][] ones = {p1, Arrays.stream(p1).map(chance -> chance - STEP).toArray(), p1};
    double[][] zeros = {p0, p0, Arrays.stream(p0).map(chance -> chance + STEP).toArray()};
    RateCorrection[] fits = new RateCorrection[3];
    execution.forEach(
        fits.length,
        k ->
            fits[k] =
                new RateCorrection(
                    observed,
                    sizes,
                    ones[k],
                    zeros[k],
                    settings.tolerance(),
                    settings.maxIterations()));
    RateCorrection fit = fits[0];
    LinksaeException.require(
        fit.model.slope() > 0 && fit.model.slope() < 1,
        "The register's overall rate does not lie between p0 and p1, so those cannot be right. "
            + "p0 is the chance that a true 0 is shown as 1.");
    double[] estimate = values(fit, target);
    double[] mse = new double[areas];
    UnsmoothedEstimates direct = new UnsmoothedEstimates(fit.corrected, new double[areas]);
    boolean actual = target == Target.ACTUAL;
    for (int area = 0; area < areas; area++) {
      // At a rate of 0 or 1 the variance could vanish, so there the model's rate stands in.
      double own = fit.corrected[area];
      double rate = own > 0 && own < 1 ? own : fit.underlying(area);
      mse[area] = actual ? fit.actualMse(area) : fit.underlyingMse(area);
      direct.variance()[area] =
          (actual ? fit.errorVariance(area, rate) : fit.unitVariance(area, rate, 0)) / sizes[area];
    }
    AreaEstimates estimates =
        AreaEstimates.withMargins(
                estimate,
                mse,
                area ->
                    Normal.satterthwaiteQuantile(
                        settings.level(), mse[area], fit.mseVariance(area, actual)))
            .within(0, 1);
    List<Notice> notices = new ArrayList<>();
    Results.notice(
        notices,
        "The register's rate is too far outside p0 to p1 in {areas}, so the corrected rate was "
            + "cut off at 0 or 1. The chances are probably wrong there.",
        Results.areasWith(areas, 1, area -> Math.abs(fit.model.predict(area) - 0.5) > 0.5));
    return new ProgressiveRates(
        Results.asAsked(
            estimates,
            Results.SHARE,
            () -> Results.withOneFactor(mse, area -> fit.meanLoading(area, actual)),
            settings),
        direct,
        new Coefficients(
            new double[] {fit.model.slope()}, new double[] {fit.model.slopeVariance()}),
        fit.model.variance(),
        slopes(estimate, values(fits[1], target), -STEP),
        slopes(estimate, values(fits[2], target), STEP),
        Results.status(fit.converged, fit.iterations, settings, notices));
  }

  private static double[] values(RateCorrection fit, Target target) {
    double[] values = new double[fit.corrected.length];
    Arrays.setAll(values, target == Target.ACTUAL ? fit::actual : fit::underlying);
    return values;
  }

  private static double[] slopes(double[] estimate, double[] moved, double step) {
    Vectors.addScaled(-1, estimate, moved);
    Vectors.scale(1 / step, moved);
    return moved;
  }

  private static void check(double[] counts, double[] sizes, double[] p1, double[] p0) {
    Results.requireOneForEachArea(counts, sizes, p1, p0);
    Results.requireCounts(counts, "counts");
    Results.requireCounts(sizes, "sizes");
    LinksaeException.refuse(
        sizes.length,
        area -> sizes[area] == 0 || sizes[area] < counts[area],
        "The size is zero, or smaller than the count, in {areas}. Check the two columns.");
    LinksaeException.refuse(
        sizes.length,
        area -> !(p0[area] >= 0 && p1[area] <= 1 && p1[area] - p0[area] > 10 * STEP),
        "p1 must be larger than p0, and both between 0 and 1, which fails in {areas}. p0 is the "
            + "chance that a true 0 is shown as 1.");
    LinksaeException.require(
        Vectors.sum(counts) > 0 && Vectors.sum(counts) < Vectors.sum(sizes),
        "The register shows the same status for every unit, so there are no rates to correct.");
  }
}
