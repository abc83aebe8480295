package org.linksae.register.coverage;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.ranking.NaturalRanking;
import org.apache.commons.math3.stat.regression.SimpleRegression;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.numeric.Normal;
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
  /** The normal score that chance passes once in a hundred times. */
  private static final double CHANCE_SCORE = 2.58;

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
    List<Notice> notices = new ArrayList<>();
    check(listed, direct, variance, factor, power);
    if (followsEstimates(listed, direct, variance)) {
      notices.add(
          Notice.of(
              "The relative variances rise or fall with the direct estimates over the list counts. "
                  + "They are the weights, so the sizes are biased toward the estimates with small "
                  + "variances. Use variances that are pooled over areas; the unchanged estimates "
                  + "of a dual-system fit bring their own."));
    }
    return fit(listed, direct, variance, variance, factor, power, settings, notices);
  }

  /**
   * Fits the model to dual-system estimates, or any whose variance grows with the estimate. As a
   * weight such a variance would favour the low estimates, so it enters only the MSE.
   *
   * @param pooled the variance that each estimate would have in an average area
   * @param own the variance in its own area
   */
  public static Coverage fitPooled(
      double[] listed,
      double[] direct,
      double[] pooled,
      double[] own,
      double factor,
      double power,
      Settings settings) {
    check(listed, direct, pooled, factor, power);
    check(listed, direct, own, factor, power);
    return fit(listed, direct, pooled, own, factor, power, settings, new ArrayList<>());
  }

  private static Coverage fit(
      double[] listed,
      double[] direct,
      double[] pooled,
      double[] own,
      double factor,
      double power,
      Settings settings,
      List<Notice> notices) {
    double[] scale = Arrays.stream(listed).map(count -> Math.pow(count, power)).toArray();
    RatioModel model = new RatioModel(direct, listed, scale, pooled, factor);
    AreaEstimates estimates = Results.blank(listed.length);
    double[] bias = new double[listed.length];
    for (int area = 0; area < listed.length; area++) {
      double size = model.predict(area);
      double weight = model.weight(area);
      double mse =
          model.mse(area) + (weight > 0 ? weight * weight * (own[area] - pooled[area]) : 0);
      double reach =
          Normal.satterthwaiteQuantile(settings.level(), mse, model.mseVariance(area))
              * Math.sqrt(mse);
      estimates.estimate()[area] = size;
      estimates.mse()[area] = mse;
      estimates.lower()[area] = Math.max(0, size - reach);
      estimates.upper()[area] = size + reach;
      bias[area] = (1 - weight) * Math.sqrt(scale[area] * model.plausibleVariance());
    }
    Results.notice(
        notices,
        "The direct estimate has a variance of zero in {areas}, so it is taken as exact. That is "
            + "right for a full count, but not for a sample that happened to find no error.",
        Results.areasWith(listed.length, 1, area -> own[area] == 0 && !Double.isNaN(direct[area])));
    return new Coverage(
        Results.asAsked(
            estimates,
            Results.NOT_NEGATIVE,
            () -> Results.withOneFactor(estimates.mse(), model::slopeLoading),
            settings),
        bias,
        model.slope(),
        model.slopeVariance(),
        model.variance(),
        Results.status(true, 0, settings, notices));
  }

  /** Returns whether the ranks of the ratios and of their variances correlate beyond chance. */
  private static boolean followsEstimates(double[] listed, double[] direct, double[] variance) {
    int[] sampled =
        IntStream.range(0, listed.length).filter(area -> !Double.isNaN(direct[area])).toArray();
    if (sampled.length <= CHANCE_SCORE * CHANCE_SCORE) {
      return false;
    }
    // Single precision ties the values that differ only by rounding.
    double[] ratios =
        Arrays.stream(sampled).mapToDouble(area -> (float) (direct[area] / listed[area])).toArray();
    double[] spreads =
        Arrays.stream(sampled)
            .mapToDouble(area -> (float) (Math.sqrt(variance[area]) / listed[area]))
            .toArray();
    return Math.abs(rankCorrelation(ratios, spreads)) * Math.sqrt(sampled.length - 1)
        > CHANCE_SCORE;
  }

  /** Spearman's; the library's class for it would bring all of its matrix code into the jar. */
  private static double rankCorrelation(double[] first, double[] second) {
    NaturalRanking ranking = new NaturalRanking();
    double[] firstRanks = ranking.rank(first);
    double[] secondRanks = ranking.rank(second);
    SimpleRegression line = new SimpleRegression();
    for (int i = 0; i < first.length; i++) {
      line.addData(firstRanks[i], secondRanks[i]);
    }
    return line.getR();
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
