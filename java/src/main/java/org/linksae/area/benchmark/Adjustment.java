package org.linksae.area.benchmark;

import java.util.Arrays;
import org.linksae.data.AreaEstimates;
import org.linksae.data.JointError;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;

/** What moving estimates does to their errors and intervals, for areas and groups alike. */
final class Adjustment {
  private Adjustment() {}

  static AreaEstimates of(AreaEstimates given, double[] moved, double level) {
    double[] changes = changes(given.estimate(), moved);
    double[] mse = given.mse().clone();
    double[] lower = given.lower().clone();
    double[] upper = given.upper().clone();
    double z = Normal.quantile(0.5 + level / 2);
    for (int row : NewVectors.which(moved.length, at -> changes[at] != 0)) {
      double change = changes[row];
      double estimate = given.estimate()[row];
      double stretch = Math.sqrt(1 + change * change / mse[row]);
      double below = mse[row] == 0 ? z * Math.abs(change) : stretch * (estimate - lower[row]);
      double above = mse[row] == 0 ? z * Math.abs(change) : stretch * (upper[row] - estimate);
      mse[row] += change * change;
      lower[row] = given.range().nearest(row, moved[row] - below);
      upper[row] = given.range().nearest(row, moved[row] + above);
    }
    return new AreaEstimates(
        moved,
        mse,
        lower,
        upper,
        given.jointError().map(error -> withChanges(error, given.mse(), changes)),
        given.range());
  }

  /** Returns each row's change, which is zero without an estimate. */
  static double[] changes(double[] before, double[] after) {
    double[] changes = NewVectors.difference(after, before);
    Arrays.setAll(changes, row -> Double.isNaN(changes[row]) ? 0 : changes[row]);
    return changes;
  }

  /** The changes are one more factor, beside an error that is first put on the MSEs' scale. */
  private static JointError withChanges(JointError error, double[] mse, double[] changes) {
    int rows = error.size();
    return error.scaledTo(mse).plus(JointError.of(new double[rows], Arrays.copyOf(changes, rows)));
  }
}
