package org.linksae.area.benchmark;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import org.linksae.numeric.NewVectors;

/**
 * One margin of targets, as weighted sums.
 *
 * @param groups each row's group, or -1
 * @param rows those of each group
 * @param totals what each group's weighted sum must be
 * @param divisors turn a group's sum into the units of its target
 */
record GroupSums(
    int[] groups,
    int[][] rows,
    double[] weights,
    double[] totals,
    double[] divisors,
    boolean sums) {
  static GroupSums of(Benchmark.Targets targets) {
    int[] groups = targets.groups();
    int[] counts = new int[targets.values().length];
    Arrays.stream(groups).filter(group -> group >= 0).forEach(group -> counts[group]++);
    int[][] rows = Arrays.stream(counts).mapToObj(int[]::new).toArray(int[][]::new);
    double[] divisors = new double[counts.length];
    for (int row = groups.length - 1; row >= 0; row--) {
      if (groups[row] >= 0) {
        rows[groups[row]][--counts[groups[row]]] = row;
        divisors[groups[row]] += targets.weights()[row];
      }
    }
    if (targets.sums()) {
      Arrays.fill(divisors, 1);
    }
    return new GroupSums(
        groups,
        rows,
        targets.weights(),
        NewVectors.product(targets.values(), divisors),
        divisors,
        targets.sums());
  }

  int count() {
    return totals.length;
  }

  double sum(int group, IntToDoubleFunction values) {
    double sum = 0;
    for (int row : rows[group]) {
      sum += weights[row] > 0 ? weights[row] * values.applyAsDouble(row) : 0;
    }
    return sum;
  }

  /** Returns what a group's gap is measured against. */
  double scale(int group, double[] values) {
    return Math.max(Math.abs(totals[group]), sum(group, row -> Math.abs(values[row])));
  }

  /** Returns each group's mean or sum, as its target is given. */
  double[] of(double[] values) {
    double[] results = new double[count()];
    Arrays.setAll(results, group -> sum(group, row -> values[row]) / divisors[group]);
    return results;
  }

  /** For messages. */
  static String shown(double value, int digits) {
    return new BigDecimal(value)
        .round(new MathContext(digits))
        .stripTrailingZeros()
        .toPlainString();
  }
}
