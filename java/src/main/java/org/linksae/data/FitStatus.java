package org.linksae.data;

import java.util.List;
import org.linksae.Internal;
import org.linksae.numeric.FixedPoint;

/**
 * How a fit went.
 *
 * @param mseMethod the method used, never {@link MseMethod#AUTO}
 * @param replicates the number of replicates run, or zero
 * @param failedReplicates how many of them failed and were left out
 */
public record FitStatus(
    boolean converged,
    int iterations,
    MseMethod mseMethod,
    int replicates,
    int failedReplicates,
    List<Notice> notices) {
  public FitStatus {
    notices = List.copyOf(notices);
  }

  /** Takes the MSE method, and the replicates if it is a bootstrap, from resolved settings. */
  @Internal
  public static FitStatus of(
      FixedPoint.Outcome outcome, Settings settings, int failures, List<Notice> notices) {
    return of(outcome.converged(), outcome.iterations(), settings, failures, notices);
  }

  @Internal
  public static FitStatus of(
      boolean converged, int iterations, Settings settings, int failures, List<Notice> notices) {

    return new FitStatus(
        converged,
        iterations,
        settings.mse(),
        settings.draws() ? settings.replicates() : 0,
        failures,
        notices);
  }
}
