package org.linksae.register.quality;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.JointError;
import org.linksae.data.MseMethod;
import org.linksae.data.Settings;
import org.linksae.numeric.Vectors;
import org.linksae.register.UnsmoothedEstimates;
import org.linksae.register.support.Results;
import org.linksae.register.support.ShareErrors;
import org.linksae.register.support.ShrunkenShares;
import org.linksae.resampling.Execution;

/**
 * The quality of a linkage in each area, and a test of whether it differs (Zhang and Giusti, 2016,
 * 4.3.3).
 *
 * @param sizes the links behind each estimate
 * @param effectiveSizes the links that a plain share would need to be as precise as each estimate
 */
public record LinkageQuality(
    AreaEstimates estimates,
    UnsmoothedEstimates direct,
    double[] sizes,
    double[] effectiveSizes,
    Homogeneity test,
    FitStatus status) {
  /**
   * Takes the records by outcome, as {@code counts[outcome][area]}. Returns shrunken shares by area
   * and, within that, by outcome.
   */
  public static LinkageQuality ofOutcomes(
      double[][] counts, Settings settings, Execution execution) {
    LinksaeException.require(counts.length >= 2, "All records have the same outcome.");
    Results.requireOneForEachArea(counts[0], counts);
    Arrays.stream(counts).forEach(outcome -> Results.requireCounts(outcome, "counts"));
    requireAreas(counts);
    LinkageQuality quality =
        blank(counts.length * counts[0].length, Homogeneity.ofCounts(counts), settings);
    ShrunkenShares shares = new ShrunkenShares(counts, execution);
    for (int outcome = 0; outcome < counts.length; outcome++) {
      for (int area = 0; area < counts[0].length; area++) {
        execution.checkpoint();
        quality.write(
            shares, outcome, area, counts[outcome][area], settings, area * counts.length + outcome);
      }
    }
    return quality.asAsked(
        () -> ShareErrors.ofCategories(quality.estimates, shares, counts.length), settings);
  }

  /**
   * Takes an audit's wrong and checked links, as {@code [block][area]}. Returns the chance of a
   * wrong link by area and, within that, by block, shrunk toward the block's. Areas are compared
   * within blocks. In an exception, {@code {columns}} counts the blocks.
   */
  public static LinkageQuality ofAudit(
      double[][] wrong, double[][] checked, Settings settings, Execution execution) {
    int blocks = checked.length;
    LinksaeException.require(blocks > 0 && wrong.length == blocks, "Give both counts by block.");
    double[][][] counts = new double[blocks][][];
    Homogeneity test = Homogeneity.NOTHING;
    for (int block = 0; block < blocks; block++) {
      Results.requireOneForEachArea(checked[0], checked[block], wrong[block]);
      double[] right = checked[block].clone();
      Vectors.addScaled(-1, wrong[block], right);
      Results.requireCounts(wrong[block], "wrong links");
      Results.requireCounts(right, "checked links less the wrong ones");
      counts[block] = new double[][] {wrong[block], right};
      test = test.plus(Homogeneity.ofCounts(counts[block]));
    }
    requireAreas(checked);
    LinksaeException.refuse(
        blocks,
        block -> Vectors.sum(checked[block]) == 0,
        "No link was checked in {columns}, so it has no rate. Merge it with another block.");
    LinkageQuality quality = blank(blocks * checked[0].length, test, settings);
    List<ShrunkenShares> models = new ArrayList<>();
    for (int block = 0; block < blocks; block++) {
      ShrunkenShares shares = new ShrunkenShares(counts[block], execution);
      models.add(shares);
      for (int area = 0; area < checked[0].length; area++) {
        execution.checkpoint();
        quality.write(shares, 0, area, wrong[block][area], settings, area * blocks + block);
      }
    }
    return quality.asAsked(
        () -> ShareErrors.ofFirstCategories(quality.estimates.mse(), models), settings);
  }

  /**
   * Takes each link's area, numbered from zero without gaps, and its chance of being right. Returns
   * each area's mean chance of a wrong link, without MSE or direct estimates.
   */
  public static LinkageQuality ofMatchProbabilities(int[] areaOfLink, double[] probabilities) {
    LinksaeException.require(
        areaOfLink.length == probabilities.length
            && Arrays.stream(areaOfLink).allMatch(area -> area >= 0)
            && Arrays.stream(probabilities).allMatch(chance -> chance >= 0 && chance <= 1),
        "Give an area and a probability for each link.");
    double[] wrong = Arrays.stream(probabilities).map(chance -> 1 - chance).toArray();
    double[] sizes = new double[Arrays.stream(areaOfLink).max().orElse(0) + 1];
    double[] means = new double[sizes.length];
    for (int link = 0; link < wrong.length; link++) {
      sizes[areaOfLink[link]]++;
      means[areaOfLink[link]] += wrong[link];
    }
    requireAreas(sizes);
    LinksaeException.refuse(sizes.length, area -> sizes[area] == 0, "There is no link in {areas}.");
    Arrays.setAll(means, area -> means[area] / sizes[area]);
    double[] none = AreaEstimates.noMse(sizes.length);
    return new LinkageQuality(
        Results.withoutMse(means).withRange(Results.SHARE),
        new UnsmoothedEstimates(none, none),
        sizes,
        none,
        Homogeneity.ofScores(wrong, sizes, means),
        Results.status(true, 0, Settings.defaults().withMse(MseMethod.NONE), List.of()));
  }

  private static void requireAreas(double[]... counts) {
    double[] sizes = new double[counts[0].length];
    for (double[] part : counts) {
      Vectors.addScaled(1, part, sizes);
    }
    LinksaeException.require(
        Arrays.stream(sizes).filter(size -> size > 0).count() > 1,
        "A single area cannot be compared: links from at least 2 areas are needed.");
  }

  private static LinkageQuality blank(int rows, Homogeneity test, Settings settings) {
    return new LinkageQuality(
        Results.blank(rows),
        UnsmoothedEstimates.blank(rows),
        new double[rows],
        new double[rows],
        test,
        Results.status(true, 0, settings, List.of()));
  }

  private void write(
      ShrunkenShares shares, int category, int area, double count, Settings settings, int row) {
    sizes[row] = shares.size(area);
    effectiveSizes[row] = shares.effectiveSize(category, area);
    shares.write(category, area, settings.level(), estimates, row);
    direct.setShare(row, count, sizes[row]);
  }

  private LinkageQuality asAsked(Supplier<JointError> error, Settings settings) {
    return new LinkageQuality(
        Results.asAsked(estimates, Results.SHARE, error, settings),
        direct,
        sizes,
        effectiveSizes,
        test,
        status);
  }
}
