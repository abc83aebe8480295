package org.linksae.register.composition;

import java.util.Arrays;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;

/**
 * The populations and surveys that a fit implies. A row is an area or, after post-stratification,
 * one proxy category of an area. Its units are multinomial, with shares that depart from the fitted
 * ones as {@link Departure} describes.
 *
 * @param shares the fitted shares of each row
 * @param sizes the population of each row
 * @param sampled the sample of each row
 */
record MultinomialPopulation(
    int categories, double[] shares, double[] sizes, double[] sampled, Departure departure) {
  private static final double LEAST_DEGREES = 10;

  static MultinomialPopulation of(
      CompositionData data,
      CompositionMethod method,
      TableEstimate estimate,
      Settings settings,
      Execution execution) {
    int categories = data.categories();
    double[] survey = data.survey();
    double[] totals = CompositionData.rowSums(estimate.table(), categories);
    double[] sampled = CompositionData.rowSums(survey, categories);
    double[] shares = new double[survey.length];
    if (method == CompositionMethod.POSTSTRATIFIED) {
      double[] transitions = TableEstimate.transitions(data);
      Arrays.setAll(shares, cell -> transitions[cell % transitions.length]);
      int parameters = (int) Arrays.stream(transitions).filter(p -> p > 0).count() - categories;
      Departure departure = Departure.estimate(survey, shares, categories, Math.max(0, parameters));
      return new MultinomialPopulation(
          categories, shares, withTotals(data.proxy(), totals), sampled, departure);
    }
    double[] ones = NewVectors.filled(totals.length, 1);
    Arrays.setAll(shares, cell -> Math.max(0, estimate.table()[cell]));
    // The survey's own category totals, so that its overall error is not taken for departure.
    LogitModel level = new LogitModel(CompositionMethod.SPREE, shares, categories, survey);
    double[] expected = new LogitFit(level, survey, settings, execution).table(ones, true);
    int parameters = level.parameters() + estimate.logit().map(LogitFit::slopes).orElse(0);
    Departure departure = Departure.estimate(survey, expected, categories, parameters);
    return new MultinomialPopulation(
        categories, withTotals(shares, ones), totals, sampled, departure);
  }

  private static double[] withTotals(double[] table, double[] totals) {
    int categories = table.length / totals.length;
    double[] sums = CompositionData.rowSums(table, categories);
    double[] scaled = table.clone();
    for (int area = 0; area < totals.length; area++) {
      double factor = sums[area] > 0 ? totals[area] / sums[area] : 0;
      Vectors.scale(factor, scaled, area * categories, (area + 1) * categories);
    }
    return scaled;
  }

  /**
   * Adds a drawn population to the area-by-category table {@code truth}, and returns its survey.
   */
  double[] draw(RandomStream random, double[] truth) {
    int rowsInArea = shares.length / truth.length;
    double[] survey = new double[shares.length];
    double[] own = new double[categories];
    for (int row = 0; row < sizes.length; row++) {
      System.arraycopy(shares, row * categories, own, 0, categories);
      if (!(sizes[row] > 0 && Vectors.sum(own) > 0)) {
        continue;
      }
      if (departure.rho() > 0) {
        dirichlet(random, 1 / departure.rho() - 1, own);
      }
      int units = (int) (sampled[row] + random.nextDouble());
      multinomial(random, units, own, survey, row * categories);
      // The unsampled units: a Dirichlet draw has the multinomial's moments at a fixed cost.
      double rest = Math.max(0, sizes[row] - units);
      if (rest > 1) {
        dirichlet(random, rest - 1, own);
      }
      for (int category = 0; category < categories; category++) {
        double count = survey[row * categories + category] + rest * own[category];
        truth[row / rowsInArea * categories + category] += count * sizes[row] / (units + rest);
      }
    }
    return survey;
  }

  /**
   * Returns the variances behind the intervals. The MSE rests on an estimated departure and on few
   * replicates, so it is widened as Student's quantile would. Nor can a departure near zero be
   * trusted: it counts as at least the mean of a half-normal with its standard error.
   */
  double[] intervalVariances(double[] mse, int replicates, double level) {
    double degrees = 1 / (1 / Math.max(LEAST_DEGREES, departure.degrees()) + 1.0 / replicates);
    double tail = 0.5 + level / 2;
    double widening = Math.pow(Normal.studentQuantile(tail, degrees) / Normal.quantile(tail), 2);
    double least = Math.sqrt(2 / Math.PI * departure.variance());
    int rowsInArea = shares.length / mse.length;
    double[] variances = new double[mse.length];
    for (int cell = 0; cell < shares.length; cell++) {
      int row = cell / categories;
      variances[row / rowsInArea * categories + cell % categories] +=
          least * sizes[row] * sizes[row] * shares[cell] * (1 - shares[cell]);
    }
    Arrays.setAll(variances, cell -> Math.max(variances[cell], widening * mse[cell]));
    return variances;
  }

  /** Replaces shares by a draw about them. */
  private static void dirichlet(RandomStream random, double concentration, double[] shares) {
    double[] drawn = new double[shares.length];
    Arrays.setAll(drawn, category -> random.nextChiSquared(2 * concentration * shares[category]));
    double sum = Vectors.sum(drawn);
    if (sum > 0) {
      Arrays.setAll(shares, category -> drawn[category] / sum);
    }
  }

  private static void multinomial(
      RandomStream random, int units, double[] shares, double[] counts, int first) {
    int left = units;
    for (int category = 0; left > 0 && category < shares.length; category++) {
      double chance = shares[category] / Vectors.sum(shares, category, shares.length);
      int count = chance < 1 ? random.nextBinomial(left, chance) : left;
      counts[first + category] = count;
      left -= count;
    }
  }
}
