package org.linksae.area.latent;

import org.jspecify.annotations.Nullable;
import org.linksae.resampling.RandomStream;

/** The observations of the cells, and their distribution given eta. */
interface Outcomes {
  /**
   * The most probable effects, given the parameters and the coefficients.
   *
   * @param predictor eta there
   * @param pull the derivative of the log density in eta
   * @param weightSlopes the derivative in eta of each cell's weight; empty for normal outcomes
   * @param logDensity of the outcomes, less u'Qu / 2
   */
  record Mode(
      double[] coefficients,
      double[] latent,
      double[] predictor,
      double[] pull,
      CellWeights weights,
      double[] weightSlopes,
      double logDensity) {}

  /** Returns the mode, and leaves the smoother there. A search may start from an earlier eta. */
  Mode mode(
      Smoother smoother,
      EffectParameters parameters,
      double[] coefficients,
      double @Nullable [] earlier);

  /**
   * Returns these outcomes if they are normal, and otherwise normal ones that are roughly alike.
   */
  NormalOutcomes asNormal();

  /** Draws the same cells anew. */
  Outcomes draw(double[] predictor, RandomStream random);
}
