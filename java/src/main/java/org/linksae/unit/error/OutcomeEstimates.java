package org.linksae.unit.error;

import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.data.MseMethod;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.numeric.Normal;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.outcome.OutcomeFit;
import org.linksae.unit.model.outcome.OutcomeModel;
import org.linksae.unit.target.OutcomeMeans;

/** The means of a discrete response in areas and groups, with their MSE and intervals. */
public record OutcomeEstimates(
    OutcomeModel model, OutcomeFit fit, OutcomeMeans target, UnitData data, Execution execution) {
  /** A refit at a changed rate, whose change times this factor is one standard error's. */
  public record Audited(OutcomeFit fit, double factor) {}

  /** Takes settings whose MSE method is resolved, and a refit for each audited rate. */
  public MeanEstimates of(Settings settings, List<Audited> audited) {
    double[] means = target.of(fit, execution);
    if (settings.mse() == MseMethod.NONE) {
      double[] none = AreaEstimates.noMse(means.length);
      return new MeanEstimates(new AreaEstimates(means, none, none, none), 0);
    }
    Replicates.Means mse;
    if (settings.mse() == MseMethod.BOOTSTRAP) {
      SampleDraw draw = SampleDraw.of(fit, data);
      mse = new Bootstrap<>(model, fit, draw, settings, execution).mse(target.drawn(draw.order()));
    } else {
      mse = new Replicates.Means(DeltaMethod.mse(target.error(execution), data.domains()), 0);
      for (Audited rate : audited) {
        double[] moved = target.of(rate.fit, execution);
        for (int at = 0; at < means.length; at++) {
          mse.values()[at] += Math.pow(rate.factor * (moved[at] - means[at]), 2);
        }
      }
    }
    return new MeanEstimates(intervals(means, mse.values(), settings.level()), mse.failures());
  }

  private AreaEstimates intervals(double[] means, double[] mse, double level) {
    double[] least = target.least();
    double[] most = target.most();
    double[] lower = AreaEstimates.noMse(means.length);
    double[] upper = AreaEstimates.noMse(means.length);
    double[] mseVariances = target.mseVariances(execution);
    for (int at = 0; at < means.length; at++) {
      if (mse[at] >= 0 && Double.isFinite(mse[at])) {
        double size = data.domains().sizes()[at];
        double[] limits =
            CountIntervals.limits(
                size * (means[at] - least[at]),
                size * size * mse[at],
                size * (most[at] - least[at]),
                Normal.satterthwaiteQuantile(level, mse[at], mseVariances[at]));
        lower[at] = Math.min(means[at], least[at] + limits[0] / size);
        upper[at] = Math.max(means[at], Math.min(most[at], least[at] + limits[1] / size));
      }
    }
    return new AreaEstimates(means, mse, lower, upper);
  }
}
