package org.linksae.register.coverage;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.register.support.Results;
import org.linksae.register.support.ShrunkenShares;
import org.linksae.resampling.Execution;

/**
 * The dual-system population size n (1 - t) x / m of each area (Zhang and Giusti, 2016, 4.3.1): x
 * units are listed, the share t of them wrongly; an independent survey finds n, of which m are
 * listed. An area without a match has the estimate NaN.
 */
public record DualSystem(AreaEstimates estimates, FitStatus status) {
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
    ShrunkenShares found = ShrunkenShares.ofEvents(matched, surveyed, execution);
    double[] listVariance = listVariances(listed, overcoverage, checked, execution);
    double z = Normal.quantile(0.5 + settings.level() / 2);
    double least = 0.5 / (Vectors.sum(surveyed) + 1);
    AreaEstimates estimates = Results.blank(listed.length);
    for (int area = 0; area < listed.length; area++) {
      double rightlyListed = listed[area] * (1 - overcoverage[area]);
      double size = matched[area] > 0 ? surveyed[area] * rightlyListed / matched[area] : Double.NaN;
      double missed = Math.max(found.share(1, area), least);
      double relativeVariance =
          missed / matched[area] * Math.max(0, 1 - matched[area] / rightlyListed)
              + listVariance[area];
      double reach = Math.exp(z * Math.sqrt(relativeVariance));
      estimates.estimate()[area] = size;
      estimates.mse()[area] = size * size * relativeVariance;
      estimates.lower()[area] = size / reach;
      estimates.upper()[area] = size * reach;
    }
    List<Notice> notices = new ArrayList<>();
    Results.notice(
        notices,
        "No surveyed unit was matched in {areas}, so there is no estimate there.",
        Results.areasWith(listed.length, 1, area -> surveyed[area] > 0 && matched[area] == 0));
    return new DualSystem(
        Results.asAsked(estimates, settings), Results.status(true, 0, settings, notices));
  }

  /** Returns the relative variance of each 1 - t. */
  private static double[] listVariances(
      double[] listed, double[] overcoverage, double[] checked, Execution execution) {
    double[] variances = new double[listed.length];
    if (checked.length > 0) {
      double[] erroneous = new double[listed.length];
      Arrays.setAll(erroneous, area -> overcoverage[area] * checked[area]);
      ShrunkenShares shares = ShrunkenShares.ofEvents(erroneous, checked, execution);
      double least = 0.5 / (Vectors.sum(checked) + 1);
      for (int area = 0; area < listed.length; area++) {
        double share = Math.max(shares.share(0, area), least);
        variances[area] = share / (1 - share) * (1 / checked[area] - 1 / listed[area]);
      }
    }
    return variances;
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
