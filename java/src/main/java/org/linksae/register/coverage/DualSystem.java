package org.linksae.register.coverage;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.JointError;
import org.linksae.data.Notice;
import org.linksae.data.Range;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.register.support.Results;
import org.linksae.register.support.ShrunkenShares;
import org.linksae.resampling.Execution;

/**
 * The dual-system population size n (1 - t) x / m of each area (Zhang and Giusti, 2016, 4.3.1): x
 * units are listed, the share t of them wrongly; an independent survey finds n, of which m are
 * listed. An area without a match has the estimate NaN.
 *
 * @param chapman the sizes by Chapman (1951), which lack the bias of a ratio of small counts
 * @param pooledVariance their variances at the rates of all areas together, which are free of an
 *     area's own luck; both are for {@link Coverage#fitPooled}
 */
public record DualSystem(
    AreaEstimates estimates, double[] chapman, double[] pooledVariance, FitStatus status) {
  /**
   * Estimates each area's size. The variance is that of Sekar and Deming (1949) plus that of t. Its
   * rates are shrunk between areas, or an area where the survey found no error would seem exact.
   *
   * @param checked the listed units checked to estimate each t; empty if t is known
   */
  public static DualSystem fit(
      double[] listed,
      double[] surveyed,
      double[] matched,
      double[] overcoverage,
      double[] checked,
      Settings settings,
      Execution execution) {
    check(listed, surveyed, matched, overcoverage, checked);
    int areas = listed.length;
    ShrunkenShares found = ShrunkenShares.ofEvents(matched, surveyed, execution);
    double[] missed = shrunken(found, 1, surveyed);
    double[] erroneous = erroneousShares(overcoverage, checked, execution);
    int[] estimated = Results.areasWith(areas, 1, area -> matched[area] > 0);
    double meanMissed = Vectors.mean(NewVectors.pick(missed, estimated));
    double meanErroneous = Vectors.mean(NewVectors.pick(erroneous, estimated));
    // The mean of (1 - p) / p^3, the unit variance of n / m at the match rate p.
    double unitVariance =
        Arrays.stream(estimated)
            .mapToDouble(area -> missed[area] / Math.pow(1 - missed[area], 3))
            .average()
            .orElseThrow();
    double z = Normal.quantile(0.5 + settings.level() / 2);
    AreaEstimates estimates = AreaEstimates.blank(areas);
    double[] chapman = AreaEstimates.noMse(areas);
    double[] pooled = AreaEstimates.noMse(areas);
    double[] known = new double[areas];
    boolean[] contradicted = new boolean[areas];
    for (int area : estimated) {
      double n = surveyed[area];
      double m = matched[area];
      double stated = listed[area] * (1 - overcoverage[area]);
      double valid = Math.max(stated, m);
      // The relative variance of the valid units is this times the odds of a wrong entry.
      double checking = checked.length > 0 ? 1 / checked[area] - 1 / listed[area] : 0;
      contradicted[area] = m > stated + 0.5;
      // With a share that cannot be right, any number from m to x may be valid.
      double unknown = contradicted[area] ? Math.pow(listed[area] / m - 1, 2) / 3 : 0;
      double size = n * valid / m;
      double relativeVariance =
          missed[area] / m * unsampledShare(m, valid) + odds(erroneous[area]) * checking + unknown;
      double reach = Math.exp(z * Math.sqrt(relativeVariance));
      estimates.estimate()[area] = size;
      estimates.mse()[area] = size * size * relativeVariance;
      // Every valid unit exists, and so does every unlisted one that the survey met.
      known[area] = checking > 0 ? n : valid + n - m;
      estimates.lower()[area] = Math.max(size / reach, known[area]);
      estimates.upper()[area] = size * reach;

      chapman[area] = (n + 1) * (valid + 1) / (m + 1) - 1;
      double usualValid = checking > 0 ? listed[area] * (1 - meanErroneous) : valid;
      double usualSize = usualValid / (1 - meanMissed);
      pooled[area] =
          usualValid * usualValid * unitVariance / n * unsampledShare(n, usualSize)
              + usualSize * usualSize * (odds(meanErroneous) * checking + unknown);
    }
    List<Notice> notices = new ArrayList<>();
    Results.notice(
        notices,
        "No surveyed unit was matched in {areas}, so there is no estimate there.",
        Results.areasWith(areas, 1, area -> surveyed[area] > 0 && matched[area] == 0));
    Results.notice(
        notices,
        "More units are matched than the over-coverage leaves on the list in {areas}, so that "
            + "share is too high there, or some matches are false. The size is taken as the units "
            + "surveyed, which is the least it can be.",
        Results.areasWith(areas, 1, area -> contradicted[area]));
    // Each estimate rests on its own area's survey alone, so the errors are independent.
    return new DualSystem(
        Results.asAsked(
            estimates,
            new Range(known, Results.NOT_NEGATIVE.most()),
            () -> JointError.of(estimates.mse().clone()),
            settings),
        chapman,
        pooled,
        Results.status(true, 0, settings, notices));
  }

  /** A survey that met every listed unit may still have missed an unlisted one: half a unit. */
  private static double unsampledShare(double sampled, double units) {
    return Math.max(1 - sampled / units, 0.5 / (units + 1));
  }

  private static double odds(double share) {
    return share / (1 - share);
  }

  /** Returns a category's shrunken shares, each at least half a unit of all trials off 0 and 1. */
  private static double[] shrunken(ShrunkenShares shares, int category, double[] trials) {
    double least = 0.5 / (Vectors.sum(trials) + 1);
    return IntStream.range(0, trials.length)
        .mapToDouble(area -> Math.min(1 - least, Math.max(least, shares.share(category, area))))
        .toArray();
  }

  private static double[] erroneousShares(
      double[] overcoverage, double[] checked, Execution execution) {
    if (checked.length == 0) {
      return overcoverage;
    }
    double[] erroneous = new double[checked.length];
    Arrays.setAll(erroneous, area -> overcoverage[area] * checked[area]);
    return shrunken(ShrunkenShares.ofEvents(erroneous, checked, execution), 0, checked);
  }

  private static void check(
      double[] listed,
      double[] surveyed,
      double[] matched,
      double[] overcoverage,
      double[] checked) {
    Results.requireOneForEachArea(
        listed, surveyed, matched, overcoverage, checked.length > 0 ? checked : listed);
    for (double[] counts : List.of(listed, surveyed, matched, overcoverage, checked)) {
      Results.requireCounts(counts, "counts and rates");
    }
    LinksaeException.require(
        Vectors.maxAbs(overcoverage) < 1, "The over-coverage must be a share below 1.");
    LinksaeException.require(Vectors.sum(matched) > 0, "No surveyed unit was matched in any area.");
    LinksaeException.refuse(
        listed.length,
        area -> matched[area] > Math.min(surveyed[area], listed[area]),
        "More units are matched than are surveyed or listed in {areas}. Check the columns.");
    LinksaeException.refuse(
        checked.length,
        area -> checked[area] > listed[area] || (checked[area] == 0 && matched[area] > 0),
        "The units checked for over-coverage are none, or more than are listed, in {areas}.");
  }
}
