package org.linksae.unit.error;

import java.util.Optional;
import java.util.function.DoubleFunction;
import org.linksae.data.AreaEstimates;
import org.linksae.data.JointError;
import org.linksae.numeric.NewVectors;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.target.Layout;

/**
 * What a formula or a bootstrap says of a target's error.
 *
 * @param mse by place
 * @param joint of the areas' values
 * @param quantiles where the error's distribution is known: for a probability, each place's
 *     quantile of the true value less the estimate
 */
record MeasuredError(
    double[] mse, JointError joint, Optional<DoubleFunction<double[]>> quantiles, int failures) {
  /** The groups' MSEs follow from the joint error. Extras have none. */
  static MeasuredError of(MeanError formula, Layout layout) {
    if (formula instanceof MeanError.Integrated posterior) {
      return new PosteriorSummary(posterior, layout.domains()).error();
    }
    JointError joint = ((MeanError.Linear) formula).joint();
    double[] mse =
        NewVectors.joined(layout.domains().variances(joint), AreaEstimates.noMse(layout.extras()));
    return new MeasuredError(mse, joint, Optional.empty(), 0);
  }
}
