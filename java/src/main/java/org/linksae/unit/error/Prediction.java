package org.linksae.unit.error;

import java.util.Optional;
import org.linksae.data.AreaEstimates;
import org.linksae.data.JointError;
import org.linksae.unit.target.Layout;

/**
 * A target's values with their error, by place of the layout.
 *
 * @param joint of the areas' values; empty without an MSE
 * @param below how many root MSEs an interval reaches below the estimate; likewise above
 * @param failures the replicates that failed
 */
public record Prediction(
    Layout layout,
    double[] estimate,
    double[] mse,
    Optional<JointError> joint,
    double[] below,
    double[] above,
    int failures) {
  /** Returns the values with their intervals. As totals, those of domains count by their sizes. */
  public AreaEstimates estimates(boolean totals) {
    AreaEstimates limits = Intervals.of(this);
    AreaEstimates means = joint.map(limits::withJointError).orElse(limits);
    return totals ? means.times(layout.sizes()) : means;
  }
}
