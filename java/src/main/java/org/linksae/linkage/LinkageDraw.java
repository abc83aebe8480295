package org.linksae.linkage;

import org.linksae.Internal;
import org.linksae.resampling.RandomStream;

/** Draws linkage errors for a bootstrap sample. Threads may share an instance. */
@Internal
public interface LinkageDraw {
  LinkageDraw NONE = (random, response, areaTotals) -> {};

  /**
   * Turns the true responses into linked ones.
   *
   * @param response by unit, overwritten
   * @param areaTotals the population's true totals, adjusted where the draw bears on them
   */
  void scramble(RandomStream random, double[] response, double[] areaTotals);
}
