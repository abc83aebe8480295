package org.linksae.unit.target;

import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.model.SampleDraw;

/** The {@code width} values that are predicted from a fitted model, as a bootstrap sees them. */
public record Target<F>(int width, Errors<F> errors) {
  /**
   * Completes the drawn population, and returns the refit's predictions less their true values.
   * Threads may share an instance.
   */
  public interface Errors<F> {
    double[] of(F refit, SampleDraw.Drawn drawn, RandomStream random, Execution execution);
  }
}
