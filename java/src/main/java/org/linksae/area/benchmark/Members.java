package org.linksae.area.benchmark;

import java.util.Arrays;
import org.linksae.Internal;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Range;
import org.linksae.numeric.NewVectors;

/**
 * How a table of groups or changes follows from the estimates. Each entry adds an estimate, times a
 * weight, to a row of that table.
 *
 * @param rows by entry, as are the indexes of the estimates and the weights
 */
@Internal
public record Members(int[] rows, int[] estimates, double[] weights) {
  /** The share of its terms by which a row may miss its sum. */
  private static final double ROUNDING = 1e-6;

  /**
   * Returns the table moved with the estimates. A row's range is what the ranges of its members
   * allow. A row that has members but is not their sum turns NaN if they move.
   */
  public AreaEstimates follow(
      AreaEstimates table, AreaEstimates before, AreaEstimates after, double level) {
    int count = table.estimate().length;
    double[] changes = Adjustment.changes(before.estimate(), after.estimate());
    double[] moved = table.estimate().clone();
    double[] misses = table.estimate().clone();
    double[] sizes = new double[count];
    Range range = new Range(new double[count], new double[count]);
    boolean[] touched = new boolean[count];
    for (int entry : NewVectors.which(rows.length, at -> weights[at] != 0)) {
      int row = rows[entry];
      int member = estimates[entry];
      double weight = weights[entry];
      moved[row] += weight * changes[member];
      touched[row] |= changes[member] != 0;
      misses[row] -= weight * before.estimate()[member];
      sizes[row] += Math.abs(weight * before.estimate()[member]);
      double one = weight * after.range().least(member);
      double other = weight * after.range().most(member);
      range.least()[row] += Math.min(one, other);
      range.most()[row] += Math.max(one, other);
    }
    Arrays.setAll(moved, row -> touched[row] ? range.nearest(row, moved[row]) : moved[row]);
    AreaEstimates followed = Adjustment.of(table.withRange(range), moved, level);
    int[] unknown =
        NewVectors.which(
            count, row -> touched[row] && !(Math.abs(misses[row]) <= ROUNDING * sizes[row]));
    followed.put(unknown, AreaEstimates.blank(unknown.length));
    return followed;
  }
}
