package org.linksae.register.coverage;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.register.support.RatioModel;
import org.linksae.register.support.Results;

/**
 * Population sizes under model (4.3) of Zhang and Giusti (2016): an area's size is its list count x
 * times a global factor, plus an effect of variance x^power * areaVariance.
 *
 * @param anticipatedBias the root of the expected squared bias of each estimate, for fixed sizes
 * @param factorVariance zero if the factor was known
 */
public record Coverage(
    AreaEstimates estimates,
    double[] anticipatedBias,
    double factor,
    double factorVariance,
    double areaVariance,
    FitStatus status) {
  /**
   * Fits the model by REML.
   *
   * @param direct each area's direct estimate of its size, or NaN
   * @param variance the sampling variance of each direct estimate
   * @param factor the global factor, or NaN to estimate it
   */
  public static Coverage fit(
      double[] listed,
      double[] direct,
      double[] variance,
      double factor,
      double power,
      Settings settings) {
    check(listed, direct, variance, factor, power);
    double[] scale = Arrays.stream(listed).map(count -> Math.pow(count, power)).toArray();
    RatioModel model = new RatioModel(direct, listed, scale, variance, factor);
    AreaEstimates estimates = Results.blank(listed.length);
    double[] bias = new double[listed.length];
    for (int area = 0; area < listed.length; area++) {
      double size = model.predict(area);
      double reach = model.quantile(area, settings.level()) * Math.sqrt(model.mse(area));
      estimates.estimate()[area] = size;
      estimates.mse()[area] = model.mse(area);
      estimates.lower()[area] = Math.max(0, size - reach);
      estimates.upper()[area] = size + reach;
      bias[area] = (1 - model.weight(area)) * Math.sqrt(scale[area] * model.variance());
    }
    List<Notice> notices = new ArrayList<>();
    Results.notice(
        notices,
        "With an area variance of zero, the MSE of {areas} without a direct estimate allows for no "
            + "effect of the area, so it is probably too small.",
        Results.areasWith(
            listed.length, 1, area -> model.variance() == 0 && Double.isNaN(direct[area])));
    return new Coverage(
        Results.asAsked(estimates, settings),
        bias,
        model.slope(),
        model.slopeVariance(),
        model.variance(),
        Results.status(true, 0, settings, notices));
  }

  private static void check(
      double[] listed, double[] direct, double[] variance, double factor, double power) {
    Results.requireOneForEachArea(listed, direct, variance);
    LinksaeException.require(
        power >= 0 && power <= 4 && (Double.isNaN(factor) || factor > 0),
        "The power must lie between 0 and 4, and the factor must be positive.");
    LinksaeException.refuse(
        listed.length,
        area -> !(listed[area] > 0 && Double.isFinite(listed[area])),
        "The model scales the list count, so that must be positive, but it is not in {areas}. "
            + "Merge them with other areas, or leave them out.");
    LinksaeException.refuse(
        listed.length,
        area ->
            !Double.isNaN(direct[area])
                && !(Math.min(direct[area], variance[area]) >= 0
                    && Double.isFinite(direct[area] + variance[area])),
        "A direct estimate or its variance is negative, infinite or missing in {areas}. Give "
            + "each direct estimate its sampling variance.");
  }
}
