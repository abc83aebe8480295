package org.linksae.unit.model.robust.mquantile;

import java.util.Arrays;
import java.util.function.IntFunction;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.DesignMatrix;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.robust.Influence;
import org.linksae.unit.model.robust.LocalCorrection;
import org.linksae.unit.model.robust.MQuantileRegression;

/**
 * The MSE of Chambers et al. (2014), given the areas' lines: the variance of the area's line and of
 * the predicted units' errors, plus the squared bias of the line as a weighted mean of all areas'
 * lines. Under a linkage model it gains the variance of the area's order (Salvati et al., 2021,
 * (45); Fabrizi et al., 2024, (30)). With the local correction, the correction's variance replaces
 * the bias. The sums are taken at each order of the grid, and interpolated.
 */
final class ConditionalMse {
  private final AreaLinesFit model;
  private final PopulationMeans population;
  private final Covariates predicted;
  private final Sample sample;
  private final int width;

  /**
   * By unit: the square of its bounded residual or, without a correction, of its order about its
   * area's.
   */
  private final double[] squares;

  /** By order: the covariance of the line, and the line through the areas' own fitted values. */
  private final double[][] covariances;

  private final double[][] pulled;

  ConditionalMse(AreaLinesFit model, PopulationMeans population) {
    this.model = model;
    this.population = population;
    predicted = population.predicted(model);
    sample = model.design().sample();
    squares = squares();
    width = sample.covariates().width();
    covariances = new double[model.ensemble.grid.length][];
    pulled = new double[covariances.length][];
    Covariates expected = model.design().expected();
    double[] means = model.fitted(expected);
    Vectors.addScaled(-1, expected.offset(), means);
    IntFunction<MQuantileRegression> regressions = model.regressions();
    for (int at = 0; at < covariances.length; at++) {
      sumAt(at, regressions.apply(at), expected.matrix(), means);
    }
  }

  private void sumAt(int at, MQuantileRegression regression, DesignMatrix design, double[] means) {
    double[] weights = new double[sample.size()];
    Arrays.setAll(weights, unit -> regression.slope(unit, 1));
    Cholesky cholesky =
        Cholesky.of(design.products(weights), "An M-quantile line rests on too few units.");
    double totalWeight = Vectors.sum(weights);
    Arrays.setAll(weights, unit -> weights[unit] * means[unit]);
    pulled[at] = design.totals(weights);
    cholesky.solve(pulled[at]);
    // The sandwich of Street, Carroll and Ruppert (1988), with psi' in proportion to the weights.
    Arrays.setAll(weights, unit -> regression.slope(unit, 0));
    double slope = Math.max(Influence.LEAST_SLOPE, Vectors.sum(weights) / totalWeight);
    Arrays.setAll(weights, unit -> Math.pow(regression.scores()[unit] / slope, 2));
    Vectors.scale((double) sample.size() / (sample.size() - width), weights);
    covariances[at] = Matrices.sandwich(cholesky.inverse(), design.products(weights)).data;
  }

  private double[] squares() {
    LocalCorrection local = model.local();

    double[] values = new double[sample.size()];
    double[] centred = model.unitOrders.centred();
    for (int area = 0; area < sample.areaCount(); area++) {
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        double value =
            local != null ? local.bounded()[unit] : centred[unit] + 0.5 - model.areaOrder(area);
        values[unit] = value * value;
      }
    }
    return values;
  }

  double ofArea(int area) {
    int from = sample.start(area);
    int to = sample.end(area);
    double share = population.predictedShare(model, area);
    double order = model.areaOrder(area);
    boolean corrected = model.local() != null && to > from;
    double[] loading = sample.totals(area, model.links().match(), sample.covariates());
    double divisor = model.links().divisor(from, to);
    for (int k = 0; k < width; k++) {
      double sampled = loading[k] / divisor;
      loading[k] = predicted.columns()[k][area] - (corrected ? share * sampled : 0);
    }
    double[] covariance = model.ensemble.interpolate(order, at -> covariances[at]);
    double mse = Matrices.form(loading, DMatrixRMaj.wrap(width, width, covariance), loading);
    if (to == from) {
      return mse + model.moments().areaVariance();
    }
    if (corrected) {
      return mse + share * share * model.links().mean(squares, from, to) / divisor;
    }
    double[] gap = model.ensemble.interpolate(order, at -> pulled[at]);
    Vectors.addScaled(-1, model.coefficients(area), gap);
    mse += Math.pow(Vectors.dot(loading, gap), 2);
    if (model.design().linkage() == null && model.mixture == null) {
      return mse;
    }
    double orderVariance =
        model.orderWeights.mean(squares, from, to)
            / Math.max(1, model.orderWeights.divisor(from, to) - 1);
    return mse + Math.pow(share * model.orderSlope(population.data(), area), 2) * orderVariance;
  }
}
