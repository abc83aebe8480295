package org.linksae.unit.target.census;

import java.util.Optional;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.ebp.Transformation;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.ResidualErrors;

/**
 * Draws the responses of an area's units. A row of very many units is drawn as one value from each
 * of {@link #STRATA} equally likely strata, with Dirichlet weights that vary as the strata's counts
 * would, unless every unit is asked for. One for each thread.
 */
final class AreaSimulation {
  private static final int STRATA = 256;

  /**
   * What is drawn from. A sampled unit keeps its response with the probability in {@code trust},
   * and both arrays go by the sample's units.
   *
   * @param residuals the source of the unit errors, which are normal without one
   */
  record Source(
      Scenario scenario, double[] responses, double[] trust, Optional<ResidualErrors> residuals) {}

  final int area;

  /** The number of values in a draw, and of the units that they stand for. */
  final long size;

  final double units;

  private final AreaRows rows;
  private final Source source;
  private final EffectPosterior effects;
  private final RandomStream random;
  private final int[] points;
  private final double[] fit;
  private final double[] scale;

  AreaSimulation(
      AreaRows rows,
      Source source,
      EffectPosterior effects,
      boolean everyUnit,
      RandomStream random) {
    this.rows = rows;
    this.source = source;
    this.effects = effects;
    this.random = random;
    area = rows.area;
    Scenario scenario = source.scenario();
    points = new int[rows.count];
    fit = new double[rows.count];
    scale = new double[rows.count];
    long values = rows.units.length;
    double whole = rows.units.length;
    for (int row = 0; row < rows.count; row++) {
      double count = Math.ceil(rows.unsampled[row] - 1e-9);
      points[row] = (int) (everyUnit ? count : Math.min(count, STRATA));
      fit[row] = rows.census.covariates().predict(rows.source[row], scenario.censusCoefficients());
      scale[row] =
          AreaClusters.unitScale(scenario.variances(), rows.cluster(row), rows.logMultiplier[row]);
      values += points[row];
      whole += count;
    }
    size = values;
    units = whole;
  }

  /** Writes one draw of the responses and their weights, from this place on. */
  void draw(double[] values, double[] weights, int from) {
    Transformation transformation = source.scenario().transformation();
    double[] drawn = rows.clusters.draw(source.scenario(), effects.draw(random), random);
    int at = from;
    for (int row = 0; row < rows.count; row++) {
      double each = rows.unsampled[row] / points[row];
      boolean stratified = points[row] == STRATA && each > 1 + 1e-9;
      double effect = drawn[rows.cluster(row)];
      int end = at + points[row];
      for (int point = at; point < end; point++) {
        double error =
            stratified ? errorAt(row, (point - at + random.nextDouble()) / STRATA) : error(row);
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
      double error = scale[row] * error(row);
      values[at] =
          random.nextDouble() < source.trust()[unit]
              ? source.responses()[unit]
              : transformation.inverse(fit[row] + drawn[rows.cluster(row)] + error);
      weights[at++] = rows.weight[row];
    }
  }

  private double error(int row) {
    return source.residuals().isEmpty() ? random.nextGaussian() : errorAt(row, random.nextDouble());
  }

  private double errorAt(int row, double probability) {
    if (source.residuals().isEmpty()) {
      return Normal.quantile(probability);
    }
    ResidualErrors residuals = source.residuals().get();
    return residuals.quantile(residuals.band(rows.fit[row]), probability);
  }
}
