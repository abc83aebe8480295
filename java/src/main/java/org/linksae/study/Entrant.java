package org.linksae.study;

import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.Linkage;
import org.linksae.resampling.Execution;

/**
 * An estimator in a study.
 *
 * @param correctLinks whether it is spared the linkage errors, to show the best that can be had
 */
public record Entrant(
    Estimator estimator, LinkageRecipe linkage, Settings settings, boolean correctLinks) {

  /** Any estimator of area means from unit data. */
  public interface Estimator {
    Outcome fit(UnitData data, Linkage linkage, Settings settings, Execution execution);
  }

  /** What a study looks at in a fit. A parameter that the model lacks is NaN. */
  public record Outcome(
      AreaEstimates estimates,
      double[] coefficients,
      double areaVariance,
      double unitVariance,
      double mismatch,
      FitStatus status) {}
}
