package org.linksae.unit.target.census;

import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.numeric.Normal;
import org.linksae.numeric.SortOrder;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.ebp.Transformation;
import org.linksae.unit.model.EffectPosterior;

/**
 * Monte Carlo for the indicators without a closed form. A row of very many units is drawn as one
 * value from each of {@link #STRATA} equally likely strata, with Dirichlet weights that vary as the
 * strata's counts would. The caller's own function always gets every unit. One for each thread.
 */
final class AreaSimulation {
  private static final int STRATA = 256;
  private static final int BATCH_VALUES = 500_000;

  /** The mean and variance of each indicator over the draws. */
  record Summary(double[] means, double[] variances) {}

  private final AreaRows rows;
  private final List<Indicator> indicators;
  private final Execution execution;
  private final int[] points;
  private final double[] weights;
  private final double[] fit;
  private final double[] scale;
  private final Transformation transformation;

  AreaSimulation(
      AreaRows rows, Scenario scenario, List<Indicator> indicators, Execution execution) {
    this.rows = rows;
    this.indicators = indicators;
    this.execution = execution;
    transformation = scenario.transformation();
    boolean everyUnit = indicators.stream().anyMatch(one -> one.function().isPresent());
    points = new int[rows.count];
    fit = new double[rows.count];
    scale = new double[rows.count];
    long total = rows.units.length;
    for (int row = 0; row < rows.count; row++) {
      double units = Math.ceil(rows.unsampled[row] - 1e-9);
      points[row] = (int) (everyUnit ? units : Math.min(units, STRATA));
      fit[row] = rows.census.covariates().predict(rows.source[row], scenario.censusCoefficients());
      scale[row] = Math.sqrt(scenario.variances().unit(rows.logMultiplier[row]));
      total += points[row];
    }
    if (total > 1e9) {
      throw new LinksaeException("There are too many units to simulate in {areas}.", rows.area);
    }
    weights = new double[(int) total];
  }

  /**
   * Simulates the area. A sampled unit keeps its response with the probability in {@code trust},
   * and both arrays go by the sample's units.
   */
  Summary run(
      int draws, EffectPosterior effect, double[] responses, double[] trust, RandomStream random) {
    double[] means = new double[indicators.size()];
    double[] variances = new double[means.length];
    int batch = Math.max(1, BATCH_VALUES / weights.length);
    for (int done = 0; done < draws; done += batch) {
      double[][] values = new double[Math.min(batch, draws - done)][];
      double[][] results = new double[means.length][values.length];
      for (int draw = 0; draw < values.length; draw++) {
        execution.checkpoint();
        values[draw] = draw(effect.draw(random), responses, trust, random);
        addSorted(values[draw], results, draw);
      }
      for (int k = 0; k < means.length; k++) {
        double[] own = results[k];
        double[] result =
            indicators.get(k).function().map(f -> f.apply(values, weights)).orElse(own);
        for (int draw = 0; draw < result.length; draw++) {
          double gap = result[draw] - means[k];
          means[k] += gap / (done + draw + 1);
          variances[k] += gap * (result[draw] - means[k]) / Math.max(1, draws - 1);
        }
      }
    }
    return new Summary(means, variances);
  }

  private void addSorted(double[] values, double[][] results, int draw) {
    int[] order = new int[0];
    for (int k = 0; k < results.length; k++) {
      if (indicators.get(k).function().isEmpty()) {
        order = order.length == 0 ? SortOrder.of(values, 0, values.length) : order;
        results[k][draw] = indicators.get(k).ofSorted(values, weights, order);
      }
    }
  }

  private double[] draw(double effect, double[] responses, double[] trust, RandomStream random) {
    double[] values = new double[weights.length];
    int at = 0;
    for (int row = 0; row < rows.count; row++) {
      double each = rows.unsampled[row] / points[row];
      boolean stratified = points[row] == STRATA && each > 1 + 1e-9;
      int end = at + points[row];
      for (int point = at; point < end; point++) {
        double error =
            stratified
                ? Normal.quantile((point - at + random.nextDouble()) / STRATA)
                : random.nextGaussian();
        values[point] = transformation.inverse(fit[row] + effect + scale[row] * error);
        weights[point] = stratified ? random.nextChiSquared(2 * each) : each * rows.weight[row];
      }
      if (stratified) {
        double total = rows.unsampled[row] * rows.weight[row];
        Vectors.scale(total / Vectors.sum(weights, at, end), weights, at, end);
      }
      at = end;
    }
    for (int index = 0; index < rows.units.length; index++) {
      int unit = rows.units[index];
      int row = rows.rowOfUnit[index];
      double error = scale[row] * random.nextGaussian();
      values[at] =
          random.nextDouble() < trust[unit]
              ? responses[unit]
              : transformation.inverse(fit[row] + effect + error);
      weights[at++] = rows.weight[row];
    }
    return values;
  }
}
