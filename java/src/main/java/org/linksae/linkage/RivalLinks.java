package org.linksae.linkage;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;

/**
 * Further units to which sampled records may belong, beside the one in their row of the sample.
 * Linkage software gives each pair a probability that ignores its rivals. At most one is right, so
 * a pair with the odds o has the probability o / (1 + sum o). Get them from {@link #of}.
 */
public final class RivalLinks {
  /** A record's less likely rivals count as any other unit of its area. */
  static final int MOST = 7;

  static final RivalLinks NONE = of(new int[0], Covariates.of(new double[0]));

  private static final double LARGEST_ODDS = 1e12;

  private final int[] rows;
  private final Covariates covariates;
  private final double[] odds;
  private final double[] ownOdds;

  private RivalLinks(int[] rows, Covariates covariates, double[] odds, double[] ownOdds) {
    this.rows = rows;
    this.covariates = covariates;
    this.odds = odds;
    this.ownOdds = ownOdds;
  }

  /**
   * Takes each rival's row of the sample, and its covariates. All candidates are equally likely.
   */
  public static RivalLinks of(int[] rows, Covariates covariates) {
    LinksaeException.require(
        covariates.rows() == rows.length && Arrays.stream(rows).allMatch(row -> row >= 0),
        "Give each rival link a row of the sample, and its covariates.");
    covariates.requireFinite("rival links");
    return new RivalLinks(rows.clone(), covariates, new double[0], new double[0]);
  }

  /** Takes the pairwise probability of each row of the sample, and of each rival. */
  public RivalLinks withProbabilities(double[] ofRows, double[] ofRivals) {
    LinksaeException.require(
        ofRivals.length == rows.length && Arrays.stream(rows).allMatch(row -> row < ofRows.length),
        "Give a probability for each row of the sample and for each rival.");
    return new RivalLinks(rows, covariates, odds(ofRivals), odds(ofRows));
  }

  private static double[] odds(double[] probabilities) {
    LinksaeException.require(
        Arrays.stream(probabilities).allMatch(value -> value >= 0 && value <= 1),
        "A pair's probability must be between 0 and 1.");
    return Arrays.stream(probabilities)
        .map(value -> Math.max(1 / LARGEST_ODDS, Math.min(LARGEST_ODDS, value / (1 - value))))
        .toArray();
  }

  /**
   * Returns each row's probability that none of its pairs is right, for {@link
   * MixtureLinkage#known}. It needs {@link #withProbabilities}.
   */
  public double[] mismatch() {
    LinksaeException.require(ownOdds.length > 0, "The pairs have no probabilities.");
    int[][] kept = byRow(ownOdds.length);
    double[] all = ownOdds.clone();
    for (int rival = 0; rival < odds.length; rival++) {
      all[rows[rival]] += odds[rival];
    }
    Arrays.setAll(all, row -> (1 + all[row] - totalOdds(row, kept[row])) / (1 + all[row]));
    return all;
  }

  /** Returns the rivals of each of so many rows, the likeliest first. */
  int[][] byRow(int count) {
    LinksaeException.require(
        Arrays.stream(rows).allMatch(row -> row < count), "A rival link has no row in the sample.");
    int[][] kept = new int[count][];
    Arrays.fill(kept, new int[0]);
    IntStream.range(0, rows.length)
        .boxed()
        .sorted(Comparator.comparingDouble(rival -> -odds(rival)))
        .forEachOrdered(
            rival -> {
              int[] before = kept[rows[rival]];
              if (before.length < MOST) {
                kept[rows[rival]] = Arrays.copyOf(before, before.length + 1);
                kept[rows[rival]][before.length] = rival;
              }
            });
    return kept;
  }

  /** Returns the shares of a row's own pair and of its rivals, given that one of them is right. */
  double[] shares(int row, int[] rivals) {
    double total = totalOdds(row, rivals);
    double[] shares = new double[1 + rivals.length];
    Arrays.setAll(shares, at -> (at == 0 ? ownOdds(row) : odds(rivals[at - 1])) / total);
    return shares;
  }

  Covariates covariates() {
    return covariates;
  }

  private double totalOdds(int row, int[] rivals) {
    return ownOdds(row) + Arrays.stream(rivals).mapToDouble(this::odds).sum();
  }

  private double odds(int rival) {
    return odds.length == 0 ? 1 : odds[rival];
  }

  private double ownOdds(int row) {
    return ownOdds.length == 0 ? 1 : ownOdds[row];
  }
}
