package org.linksae.register.composition;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.Settings;
import org.linksae.numeric.FixedPoint.Outcome;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * Adjusts a table to its margins, one margin at a time. The indexes of an exception count the
 * totals of all margins, end to end.
 */
final class Raking {
  /** Sweeps go on to this fraction of the tolerance, so that large totals are met closely too. */
  private static final double POLISH = 1e-5;

  private static final int SWEEPS_BETWEEN_PROOFS = 25;

  private final List<Margin> margins;
  private final Settings settings;
  private final Execution execution;

  Raking(List<Margin> margins, Settings settings, Execution execution) {
    this.margins = margins;
    this.settings = settings;
    this.execution = execution;
  }

  /** Iterative proportional fitting, which keeps the log-linear interactions. Works in place. */
  Outcome scale(double[] table) {
    if (margins.isEmpty()) {
      return new Outcome(true, 0);
    }
    double[][] factors = new double[margins.size()][];
    double[] sums = margins.get(0).sums(table);
    double lastGap = Double.POSITIVE_INFINITY;
    for (int sweep = 1; ; sweep++) {
      execution.checkpoint();
      double gap = 0;
      for (int index = 0; index < factors.length; index++) {
        factors[index] = factors(index, sums);
        Margin next = margins.get((index + 1) % factors.length);
        sums = margins.get(index).scale(factors[index], table, next);
        gap = Math.max(gap, gap(margins.get(index), factors[index]));
      }
      boolean met = gap <= settings.tolerance();
      boolean last = sweep == settings.maxIterations();
      if (met && (last || gap <= POLISH * settings.tolerance() || gap >= lastGap)) {
        return new Outcome(true, sweep);
      }
      if (!met && (last || sweep % SWEEPS_BETWEEN_PROOFS == 0)) {
        requireReachable(factors, table);
      }
      if (last) {
        return new Outcome(false, sweep);
      }
      lastGap = gap;
    }
  }

  /**
   * Spreads each gap evenly over its cells, which keeps the linear interactions. For the margins of
   * a complete cross-classification, one sweep is exact. Works in place.
   */
  Outcome shift(double[] table) {
    double[] ones = NewVectors.filled(table.length, 1);
    for (int sweep = 1; sweep <= settings.maxIterations(); sweep++) {
      execution.checkpoint();
      boolean met = true;
      for (Margin margin : margins) {
        double[] terms = margin.sums(table);
        double[] cells = margin.sums(ones);
        double allowed = settings.tolerance() * Vectors.maxAbs(margin.totals());
        for (int total = 0; total < terms.length; total++) {
          double gap = margin.totals()[total] - terms[total];
          met &= Math.abs(gap) <= allowed;
          terms[total] = gap / cells[total];
        }
        margin.add(terms, table);
      }
      if (met) {
        return new Outcome(true, sweep);
      }
    }
    return new Outcome(false, settings.maxIterations());
  }

  private double[] factors(int index, double[] sums) {
    double[] totals = margins.get(index).totals();
    double[] factors = new double[totals.length];
    for (int total = 0; total < totals.length; total++) {
      factors[total] = totals[total] > 0 ? totals[total] / sums[total] : 0;
    }
    if (!Vectors.allFinite(factors)) {
      throw unreachable(
          "No table can meet the margin of {columns}: all its cells are zero in the proxy, or "
              + "are set to zero by another margin.",
          index,
          factors,
          Double.POSITIVE_INFINITY);
    }
    return factors;
  }

  private static double gap(Margin margin, double[] factors) {
    double gap = 0;
    for (int total = 0; total < factors.length; total++) {
      if (margin.totals()[total] > 0) {
        gap = Math.max(gap, Math.abs(factors[total] - 1));
      }
    }
    return gap;
  }

  /**
   * Throws if one sweep's factors prove that no table meets the margins (Farkas' lemma). In such a
   * table, the sum of total * log factor would be the sum of cell * log of the cell's factors, so
   * at most the grand total times the largest of those logs.
   */
  private void requireReachable(double[][] factors, double[] table) {
    double[] growth = new double[table.length];
    Arrays.setAll(growth, cell -> table[cell] > 0 ? 1 : 0);
    double gain = 0;
    int worst = 0;
    for (int index = 0; index < factors.length; index++) {
      margins.get(index).scale(factors[index], growth, margins.get(index));
      double[] totals = margins.get(index).totals();
      for (int total = 0; total < totals.length; total++) {
        gain += totals[total] > 0 ? totals[total] * Math.log(factors[index][total]) : 0;
      }
      worst = Vectors.maxAbs(factors[index]) > Vectors.maxAbs(factors[worst]) ? index : worst;
    }
    double grandTotal = Vectors.sum(margins.get(0).totals());
    if (gain / grandTotal > Math.log(Vectors.maxAbs(growth)) + 1e-12) {
      throw unreachable(
          "No table can meet the margin of {columns}: the other margins leave too little for the "
              + "cells that are not zero in the proxy.",
          worst,
          factors[worst],
          (1 + Vectors.maxAbs(factors[worst])) / 2);
    }
  }

  /** Names the totals of one margin whose factors reach a bound. */
  private LinksaeException unreachable(String cause, int index, double[] factors, double bound) {
    int before = margins.stream().limit(index).mapToInt(margin -> margin.totals().length).sum();
    return new LinksaeException(
        cause + " Check the margins, or put a small count in the cells that need not be zero.",
        IntStream.range(0, factors.length)
            .filter(total -> factors[total] >= bound)
            .map(total -> before + total)
            .toArray());
  }
}
