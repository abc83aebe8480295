package org.linksae.register.rates;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.linksae.data.JointError;
import org.linksae.data.SparseError;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.register.support.NodePrecision;

/**
 * Collects the joint error of rates, or of sums of gradient times rate. A row's error has four
 * independent parts: the level of all pooled rates, their pattern over the cohorts, the area's
 * factor, and the row's cells.
 */
final class RateErrors {
  private final AreaRates rates;
  private final CohortTable table;
  private final boolean synthetic;
  private final RowLayout layout;
  private final PooledErrors pooled;

  /** By row: the loadings on the pooled level and on the area's factor. */
  private final double[] levels;

  private final double[] factors;

  /** By row: the variance from its cells, and their correlation with those of the row before. */
  private final double[] cells;

  private final double[] correlations;

  /** By row, for synthetic rates: the share that its cells have in the pooled rates. */
  private final double[] shares;

  private final double[] lastGradient;

  RateErrors(RiskModel model, AreaRates rates, RowLayout layout) {
    this.rates = rates;
    this.layout = layout;
    table = model.table();
    synthetic = model.method() == Smoothing.Method.SYNTHETIC;
    int rows = table.areas * layout.slots();
    pooled = new PooledErrors(model, rates, layout);
    levels = new double[rows];
    factors = new double[rows];
    cells = new double[rows];
    correlations = new double[layout.run() > 1 ? rows : 0];
    shares = new double[synthetic ? rows : 0];
    lastGradient = new double[table.cohorts];
  }

  /** Adds the next row, a sum over a range of cohorts, of the area that the workspace holds. */
  void add(int row, double[] gradient, int from, int to) {
    double loading = 0;
    double variance = 0;
    double covariance = 0;
    double share = 0;
    for (int cohort = from; cohort < to; cohort++) {
      double weighted = gradient[cohort] * rates.cellVariances[cohort];
      loading += gradient[cohort] * rates.loadings[cohort];
      variance += weighted * gradient[cohort];
      covariance += weighted * lastGradient[cohort];
      share +=
          synthetic ? weighted * gradient[cohort] * table.share(row / layout.slots(), cohort) : 0;
      lastGradient[cohort] = gradient[cohort];
    }
    levels[row] = loading * rates.levelScale;
    factors[row] = loading * rates.factorScale;
    cells[row] = variance;
    if (layout.follows(row)) {
      correlations[row] = RowLayout.correlation(covariance, variance, cells[row - 1]);
    }
    if (synthetic && variance > 0) {
      shares[row] = share / variance;
    }
    pooled.add(row, gradient, from, to);
  }

  /** Whatever the shared parts leave of an MSE belongs to the row's cells. */
  JointError result(double[] mse) {
    List<SparseError> parts = new ArrayList<>(List.of(pooled.result()));
    double[] own = new double[mse.length];
    if (synthetic) {
      Arrays.setAll(cells, row -> Math.sqrt(cells[row]));
      parts.add(PoolContrasts.ofAreas(table, factors));
      parts.add(PoolContrasts.ofCells(table, layout, shares, correlations, cells));
    } else {
      parts.add(onNodes(row -> row / layout.slots(), factors));
      for (int row = 0; row < own.length; row++) {
        double shared = levels[row] * levels[row] + factors[row] * factors[row];
        own[row] = Math.max(0, mse[row] - shared - parts.get(0).variances()[row]);
      }
      if (layout.run() > 1) {
        parts.add(chained(own));
        Arrays.fill(own, 0);
      }
    }
    parts.removeIf(part -> Vectors.maxAbs(part.variances()) == 0);
    return new JointError(
        own, Vectors.maxAbs(levels) > 0 ? new double[][] {levels} : new double[0][], parts);
  }

  private static SparseError onNodes(IntUnaryOperator node, double[] weights) {
    int[] nodes = new int[weights.length];
    Arrays.setAll(nodes, node);
    return NodePrecision.part(nodes, weights, NewVectors.product(weights, weights));
  }

  private SparseError chained(double[] variances) {
    NodePrecision precision = new NodePrecision(variances.length);
    for (int row = 0; row < variances.length; row++) {
      double rho = correlations[row];
      precision.add(1 - rho * rho, new int[] {row, row - 1}, 1, -rho);
    }
    return precision.of(onNodes(row -> row, Arrays.stream(variances).map(Math::sqrt).toArray()));
  }
}
