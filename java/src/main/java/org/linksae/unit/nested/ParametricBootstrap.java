package org.linksae.unit.nested;

import java.util.Optional;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.resampling.Replicates;

/** The parametric bootstrap MSE of any predictor of area means (Gonzalez-Manteiga et al., 2008). */
public final class ParametricBootstrap {
  private ParametricBootstrap() {}

  /** Refits a predictor to a bootstrap sample. */
  public interface Refit {
    /** Returns the area estimates, or nothing if the fit did not converge. */
    Optional<double[]> estimate(UnitData data, RandomStream random, Execution execution);
  }

  public static Replicates.Means mse(
      int areaCount, NestedErrorDraw draw, Refit refit, Settings settings, Execution execution) {
    Replicates.Replicate replicate =
        (index, random, errors) -> {
          Optional<double[]> estimates =
              refit.estimate(draw.draw(random, errors), random, execution.serial());
          estimates.ifPresent(
              values -> {
                for (int area = 0; area < areaCount; area++) {
                  errors[area] = (values[area] - errors[area]) * (values[area] - errors[area]);
                }
              });
          return estimates.isPresent();
        };
    return new Replicates(settings.replicates(), settings.seed(), execution)
        .average(areaCount, () -> replicate);
  }
}
