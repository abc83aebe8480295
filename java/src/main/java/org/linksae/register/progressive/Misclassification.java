package org.linksae.register.progressive;

import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.Settings;
import org.linksae.numeric.Vectors;
import org.linksae.register.UnsmoothedEstimates;
import org.linksae.register.support.Results;
import org.linksae.register.support.ShareErrors;
import org.linksae.register.support.ShrunkenShares;
import org.linksae.resampling.Execution;

/**
 * The chances p1 and p0 that an early vintage of a register shows a 1, given a 1 or a 0 in a late
 * vintage that is taken as true (Zhang and Fosen, 2012). Estimates hold p1 and then p0 for each
 * area, shrunk between areas if there are several.
 *
 * @param overall p1 and p0 in all areas together
 * @param sizes the units behind each estimate
 */
public record Misclassification(
    Coefficients overall,
    AreaEstimates estimates,
    UnsmoothedEstimates direct,
    double[] sizes,
    FitStatus status) {
  /** Takes each area's units by early and late status: {@code n01} were 0 and became 1. */
  public static Misclassification fit(
      double[] n00,
      double[] n01,
      double[] n10,
      double[] n11,
      Settings settings,
      Execution execution) {
    Results.requireOneForEachArea(n00, n01, n10, n11);
    int rows = 2 * n00.length;
    Misclassification fit =
        new Misclassification(
            new Coefficients(new double[2], new double[4]),
            Results.blank(rows),
            UnsmoothedEstimates.blank(rows),
            new double[rows],
            Results.status(true, 0, settings, List.of()));
    List<ShrunkenShares> shares =
        List.of(
            fit.estimate(0, n11, n01, settings.level(), execution),
            fit.estimate(1, n10, n00, settings.level(), execution));
    AreaEstimates estimates =
        Results.asAsked(
            fit.estimates,
            Results.SHARE,
            () -> ShareErrors.ofFirstCategories(fit.estimates.mse(), shares),
            settings);
    return new Misclassification(fit.overall, estimates, fit.direct, fit.sizes, fit.status);
  }

  private ShrunkenShares estimate(
      int which, double[] shown, double[] notShown, double level, Execution execution) {
    Results.requireCounts(shown, "counts");
    Results.requireCounts(notShown, "counts");
    double total = Vectors.sum(shown) + Vectors.sum(notShown);
    LinksaeException.require(total > 0, "The late vintage must have units of both statuses.");
    double chance = Vectors.sum(shown) / total;
    overall.values()[which] = chance;
    // A chance seen as 0 or 1 may be one unit off.
    overall.covariance()[3 * which] =
        chance > 0 && chance < 1 ? chance * (1 - chance) / total : 1 / ((total + 1) * (total + 1));
    ShrunkenShares shares = new ShrunkenShares(new double[][] {shown, notShown}, execution);
    for (int area = 0; area < shown.length; area++) {
      int row = 2 * area + which;
      sizes[row] = shares.size(area);
      shares.write(0, area, level, estimates, row);
      direct.setShare(row, shown[area], sizes[row]);
    }
    return shares;
  }
}
