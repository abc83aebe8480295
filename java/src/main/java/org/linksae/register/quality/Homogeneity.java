package org.linksae.register.quality;

import java.util.Arrays;
import org.apache.commons.math3.special.Gamma;
import org.linksae.numeric.Vectors;

/**
 * A test of whether the areas are alike. The statistic is Pearson's chi-squared, or its analogue
 * for a score. Few links an area are the rule, so the p-value is from the scaled chi-squared
 * distribution with the statistic's exact mean and variance over all ways to deal the links out to
 * the areas (Mardia, 1971).
 */
public record Homogeneity(double statistic, int degrees, double nullMean, double nullVariance) {
  static final Homogeneity NOTHING = new Homogeneity(0, 0, 0, 0);

  /** Returns 1 where the data leave no room for areas to differ. */
  public double pValue() {
    if (!(nullVariance > 1e-9 * nullMean)) {
      return 1;
    }
    double scale = nullVariance / nullMean;
    return Gamma.regularizedGammaQ(nullMean / scale, statistic / scale);
  }

  /** Adds the test of an independent block. */
  Homogeneity plus(Homogeneity other) {
    return new Homogeneity(
        statistic + other.statistic,
        degrees + other.degrees,
        nullMean + other.nullMean,
        nullVariance + other.nullVariance);
  }

  /** Tests {@code counts[category][area]}. */
  static Homogeneity ofCounts(double[][] counts) {
    double[] sizes = new double[counts[0].length];
    double[] totals = Arrays.stream(counts).mapToDouble(Vectors::sum).toArray();
    for (double[] category : counts) {
      Vectors.addScaled(1, category, sizes);
    }
    double links = Vectors.sum(sizes);
    double statistic = 0;
    for (int category = 0; category < counts.length; category++) {
      for (int area = 0; area < sizes.length; area++) {
        double expected = totals[category] * sizes[area] / links;
        statistic += expected > 0 ? Math.pow(counts[category][area] - expected, 2) / expected : 0;
      }
    }
    return of(statistic, links, Space.ofGroups(sizes), Space.ofGroups(totals));
  }

  /** Tests a score for each link, given the links and the mean score of each area. */
  static Homogeneity ofScores(double[] scores, double[] sizes, double[] means) {
    if (Vectors.isConstant(scores)) {
      return NOTHING;
    }
    double mean = Vectors.mean(scores);
    double squares = Arrays.stream(scores).map(score -> Math.pow(score - mean, 2)).sum();
    double fourths = Arrays.stream(scores).map(score -> Math.pow(score - mean, 4)).sum();
    double between = 0;
    for (int area = 0; area < sizes.length; area++) {
      between += sizes[area] * Math.pow(means[area] - mean, 2);
    }
    return of(
        scores.length * between / squares,
        scores.length,
        Space.ofGroups(sizes),
        new Space(1, fourths / (squares * squares)));
  }

  private static Homogeneity of(double statistic, double n, Space areas, Space outcomes) {
    if (areas.dimension < 1 || outcomes.dimension < 1 || n <= 3) {
      return NOTHING;
    }
    int degrees = areas.dimension * outcomes.dimension;
    double normal = 2 * areas.room(n) * outcomes.room(n);
    double excess = (n - 1) / (n * (n - 3)) * areas.kurtosis(n) * outcomes.kurtosis(n);
    double variance = n * n * (normal + excess) / ((n + 1) * (n - 1) * (n - 1) * (n - 2));
    return new Homogeneity(statistic, degrees, degrees * n / (n - 1), Math.max(0, variance));
  }

  /** The span of some centred variables: its dimension, and the sum of squared leverages. */
  private record Space(int dimension, double leverages) {
    static Space ofGroups(double[] sizes) {
      double n = Vectors.sum(sizes);
      double[] used = Arrays.stream(sizes).filter(size -> size > 0).toArray();
      return new Space(
          used.length - 1,
          Arrays.stream(used).map(size -> size * Math.pow(1 / size - 1 / n, 2)).sum());
    }

    double room(double n) {
      return dimension * (n - 1 - dimension);
    }

    double kurtosis(double n) {
      return n * (n + 1) * leverages - (n - 1) * dimension * (dimension + 2.0);
    }
  }
}
