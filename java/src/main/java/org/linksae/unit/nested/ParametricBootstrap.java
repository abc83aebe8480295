package org.linksae.unit.nested;

import java.util.Optional;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.numeric.Vectors;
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

  /** Returns the MSE of each of the data's domains. */
  public static Replicates.Means mse(
      UnitData data, ModelDraw draw, Refit refit, Settings settings, Execution execution) {
    Replicates.Replicate replicate =
        (index, random, squares) -> {
          double[] errors = new double[data.areaCount()];
          Optional<double[]> estimates =
              refit.estimate(draw.draw(random, errors), random, execution.serial());
          estimates.ifPresent(values -> Vectors.addScaled(-1, values, errors));
          data.domains().square(errors, squares);
          return estimates.isPresent();
        };
    return new Replicates(settings.replicates(), settings.seed(), execution)
        .average(data.domains().count(), () -> replicate);
  }
}
