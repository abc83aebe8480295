package org.linksae.unit.target.census;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleToIntFunction;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Covariates;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.NewVectors;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.ResidualErrors;
import org.linksae.unit.model.Variances;

/**
 * An area's rows, joined into cells of one cluster and nearly equal x'b and variance, for the
 * additive indicators. A cell has its rows' mean covariates, so a cell w unit scales wide moves an
 * expected share by less than w^2 / 30, and the cost of a prediction does not grow with the census.
 */
final class AreaCells {
  private final AreaRows rows;
  private final int[] cellOfUnit;
  private final Covariates means;
  private final double[] logMultiplier;
  private final int[] band;
  private final int[] cluster;

  /** The sums of the weights, and of their squares, over a cell's unsampled units. */
  private final double[] weight;

  private final double[] squares;

  /** No cell spans two bands of x'b, such as those of {@link ResidualErrors}. */
  AreaCells(AreaRows rows, Variances variances, double width, DoubleToIntFunction bands) {
    this.rows = rows;
    int[] cellOfRow = assign(rows, variances, width, bands);
    int count = Arrays.stream(cellOfRow).max().orElseThrow() + 1;
    cellOfUnit = NewVectors.pick(cellOfRow, rows.rowOfUnit);
    weight = new double[count];
    squares = new double[count];
    double[] share = new double[rows.count];
    for (int row = 0; row < rows.count; row++) {
      share[row] = rows.unsampled[row] * rows.weight[row];
      weight[cellOfRow[row]] += share[row];
      squares[cellOfRow[row]] += share[row] * rows.weight[row];
    }
    double[] total = weight.clone();
    for (int row : rows.rowOfUnit) {
      share[row] += rows.weight[row];
      total[cellOfRow[row]] += rows.weight[row];
    }
    logMultiplier = new double[count];
    band = new int[count];
    cluster = new int[count];
    for (int row = 0; row < rows.count; row++) {
      band[cellOfRow[row]] = bands.applyAsInt(rows.fit[row]);
      cluster[cellOfRow[row]] = rows.cluster(row);
      share[row] /= total[cellOfRow[row]];
      logMultiplier[cellOfRow[row]] += share[row] * rows.logMultiplier[row];
    }
    Covariates census = rows.census.covariates();
    means =
        new Covariates(
            Arrays.stream(census.columns())
                .map(column -> average(column, cellOfRow, share))
                .toArray(double[][]::new),
            average(census.offset(), cellOfRow, share));
  }

  private static int[] assign(
      AreaRows rows, Variances variances, double width, DoubleToIntFunction bands) {
    List<Map<Long, Integer>> byCluster = new ArrayList<>();
    while (byCluster.size() < rows.clusters.count) {
      byCluster.add(new HashMap<>());
    }
    int count = 0;
    int[] cellOfRow = new int[rows.count];
    long lastKey = 0;
    for (int row = 0; row < rows.count; row++) {
      long level = Math.round(variances.power() * rows.logMultiplier[row] / width);
      double variance = variances.unit() * (level == 0 ? 1 : Math.exp(level * width));
      long step = (long) ((rows.fit[row] - rows.fit[0]) / (width * Math.sqrt(variance)));
      // The step takes the low bits, by which a hash table spreads its keys.
      long kind = level * ResidualErrors.MOST_BANDS + bands.applyAsInt(rows.fit[row]);
      long key = (kind << 44) + step;
      if (row > 0 && key == lastKey && rows.cluster(row) == rows.cluster(row - 1)) {
        cellOfRow[row] = cellOfRow[row - 1];
      } else {
        Map<Long, Integer> cells = byCluster.get(rows.cluster(row));
        count += cells.putIfAbsent(key, count) == null ? 1 : 0;
        cellOfRow[row] = cells.getOrDefault(key, 0);
      }
      lastKey = key;
    }
    return cellOfRow;
  }

  private double[] average(double[] column, int[] cellOfRow, double[] share) {
    double[] averages = new double[weight.length];
    for (int row = 0; row < cellOfRow.length; row++) {
      averages[cellOfRow[row]] += share[row] * column[rows.source[row]];
    }
    return averages;
  }

  /**
   * Adds each indicator's expected total over the unsampled units, and over the sampled ones as far
   * as their responses are not their own.
   */
  void addPrediction(
      Scenario scenario,
      EffectPosterior effect,
      double[] trust,
      UnitMoments moments,
      List<Indicator> indicators,
      double[] totals) {
    double[] predicted = weight.clone();
    for (int index = 0; index < cellOfUnit.length; index++) {
      predicted[cellOfUnit[index]] += (1 - trust[rows.units[index]]) * rows.weightOfUnit(index);
    }
    double[] fit = means.predict(scenario.censusCoefficients());
    for (int cell = 0; cell < fit.length; cell++) {
      AreaClusters.Effect own = rows.clusters.effect(scenario, cluster[cell]);
      double variance = scenario.variances().unit(logMultiplier[cell]) + own.variance();
      for (int part = 0; part < effect.means().length && predicted[cell] > 0; part++) {
        moments.moveTo(
            fit[cell] + own.level() + own.factor() * effect.means()[part],
            Math.sqrt(variance + own.factor() * own.factor() * effect.variances()[part]));
        for (int k = 0; k < totals.length; k++) {
          totals[k] +=
              predicted[cell] * effect.probabilities()[part] * moments.mean(indicators.get(k));
        }
      }
    }
  }

  /**
   * Returns the covariance of the unsampled units' totals, with each cluster's effect at its mean.
   */
  DMatrixRMaj covariance(
      Scenario scenario, double effect, UnitMoments moments, List<Indicator> indicators) {
    DMatrixRMaj covariance = new DMatrixRMaj(indicators.size(), indicators.size());
    double[] fit = means.predict(scenario.censusCoefficients());
    for (int cell = 0; cell < fit.length; cell++) {
      AreaClusters.Effect own = rows.clusters.effect(scenario, cluster[cell]);
      moments.moveTo(
          fit[cell] + own.level() + own.factor() * effect,
          AreaClusters.unitScale(scenario.variances(), cluster[cell], logMultiplier[cell]));
      for (int k = 0; k < covariance.numRows; k++) {
        for (int l = 0; l <= k; l++) {
          CrossProducts.addSymmetric(
              covariance,
              k,
              l,
              squares[cell] * moments.covariance(indicators.get(k), indicators.get(l)));
        }
      }
    }
    return covariance;
  }

  /**
   * Subtracts the mean of the unsampled units' total given each cluster's effect, and adds its
   * variance.
   */
  void subtractTruth(
      Scenario scenario,
      double[] effects,
      TermMoments moments,
      List<Indicator> indicators,
      double[] totals,
      double[] variances) {
    double[] fit = means.predict(scenario.censusCoefficients());
    for (int cell = 0; cell < fit.length; cell++) {
      moments.moveTo(
          fit[cell] + effects[cluster[cell]],
          AreaClusters.unitScale(scenario.variances(), cluster[cell], logMultiplier[cell]),
          band[cell]);
      for (int k = 0; k < totals.length; k++) {
        totals[k] -= weight[cell] * moments.mean(indicators.get(k));
        variances[k] += squares[cell] * moments.variance(indicators.get(k));
      }
    }
  }
}
