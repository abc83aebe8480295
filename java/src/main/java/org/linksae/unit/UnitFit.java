package org.linksae.unit;

import java.util.Optional;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.FittedState;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.MismatchEstimates;

/** What the result of every unit-level estimator has. */
public interface UnitFit {
  AreaEstimates estimates();

  Coefficients coefficients();

  /** Returns the variance between areas, or NaN if the model has none. */
  default double areaVariance() {
    return Double.NaN;
  }

  default double unitVariance() {
    return Double.NaN;
  }

  /** Returns the model's prediction from each row's own covariates and area. */
  double[] fitted();

  default Optional<MismatchEstimates> mismatch() {
    return Optional.empty();
  }

  FitStatus status();

  /** Returns what {@link Settings#withFitted} takes. */
  default FittedState state() {
    return FittedState.NONE;
  }

  /**
   * Returns the same as one vector, for {@link Sample#withFittedParameters}. Its layout is the
   * estimator's own.
   */
  double[] parameters();
}
