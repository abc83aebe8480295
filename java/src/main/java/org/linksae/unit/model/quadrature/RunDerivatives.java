package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.StoredRows;

/**
 * Where a likelihood adds the derivatives of a run of an area's units, under a random intercept
 * alone. It can then loop over the units at each node, which the JIT vectorises. Arrays by unit
 * start at the run's first unit. One for each thread.
 */
public final class RunDerivatives {
  /** A likelihood's way to differentiate runs. One for each thread. */
  public interface Source {
    /** Says whether it can take an area's nodes. If not, the units are taken one by one. */
    boolean begin(Nodes nodes);

    /** Takes the units {@code [from, to)}, of which there are at most {@link #LONGEST}. */
    void add(int from, int to, RunDerivatives out);
  }

  /** The evenly spaced t = first + k step, with their posterior probabilities, and s_u. */
  public record Nodes(int count, double first, double step, double[] weights, double areaScale) {}

  public static final int LONGEST = 256;

  private final AreaDerivatives area;
  private final StoredRows rows;
  private final DMatrixRMaj hessian;
  private final Source source;
  private final UnitPosteriors posteriors;
  private final int width;
  private final int firstOwn;
  private final double[] totals;
  private int from;
  private int to;

  RunDerivatives(
      AreaDerivatives area,
      StoredRows rows,
      QuadraturePoint point,
      DMatrixRMaj hessian,
      Source source,
      UnitPosteriors posteriors) {
    this.area = area;
    this.rows = rows;
    this.hessian = hessian;
    this.source = source;
    this.posteriors = posteriors;
    width = point.width();
    firstOwn = point.firstOwn();
    totals = new double[width];
  }

  /** Adds the units {@code [first, end)}, or returns false if the source declines their nodes. */
  boolean add(int first, int end, EffectRule rule) {
    double[] t = rule.nodes[0];
    if (!rule.isEven || rule.count < 2) {
      return false;
    }
    double step = (t[rule.count - 1] - t[0]) / (rule.count - 1);
    if (!source.begin(new Nodes(rule.count, t[0], step, rule.weights, rule.factor.get(0)))) {
      return false;
    }
    Arrays.fill(area.isActive, 0, width, false);
    area.isActive[width] = true;
    int runs = (end - first - 1) / LONGEST + 1;
    int length = (end - first - 1) / runs + 1;
    for (from = first; from < end; from = to) {
      to = Math.min(end, from + length);
      source.add(from, to, this);
    }
    return true;
  }

  /** Adds the units' derivatives by eta at a node, given with their sum. */
  public void addScores(int node, double[] byUnit, double sum) {
    takeTotals(byUnit);
    for (int k = 0; k < width; k++) {
      if (totals[k] != 0) {
        area.scores[k][node] += totals[k];
        area.isActive[k] = true;
      }
    }
    area.scores[width][node] += sum;
  }

  /** Adds to the derivative by one of the likelihood's own parameters at a node. */
  public void addOwnScore(int own, int node, double sum) {
    area.scores[firstOwn + own][node] += sum;
    area.isActive[firstOwn + own] = true;
  }

  /**
   * Takes the posterior means of the second derivative by eta: by unit, alone and times t; and
   * summed over the units, times t^2.
   */
  public void addBends(double[] means, double[] withEffect, double withSquare) {
    System.arraycopy(means, 0, posteriors.bend(), from, to - from);
    addRow(width, withEffect, withSquare);
  }

  /**
   * Takes those of the derivative by eta and an own parameter: by unit, and summed over the units,
   * times t.
   */
  public void addCrossBends(int own, double[] means, double withEffect) {
    addRow(firstOwn + own, means, withEffect);
  }

  /** Takes the summed posterior mean of the derivative by two own parameters. */
  public void addOwnBend(int own, int other, double sum) {
    hessian.add(firstOwn + Math.max(own, other), firstOwn + Math.min(own, other), sum);
  }

  /** Adds to {@link UnitDerivatives#errorSums}. */
  public void addErrors(int node, double sum) {
    area.unit.errorSums[node] += sum;
  }

  /** Takes what {@link UnitDerivatives} has under the same names. */
  public void setPosterior(int unit, double trust, double pull, double error, double variance) {
    posteriors.set(unit, trust, pull, error);
    area.unit.errorVariance += variance;
  }

  private void addRow(int parameter, double[] byUnit, double byAreaScale) {
    takeTotals(byUnit);
    for (int k = 0; k < width; k++) {
      hessian.add(parameter, k, totals[k]);
    }
    hessian.add(parameter, width, byAreaScale);
  }

  private void takeTotals(double[] byUnit) {
    Arrays.fill(totals, 0);
    rows.addRunTotals(byUnit, from, to, totals);
  }
}
