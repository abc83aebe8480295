package org.linksae.unit.model;

import org.linksae.Internal;
import org.linksae.resampling.RandomStream;

/** Where a bootstrap gets its area effects and unit errors. Threads may share an instance. */
@Internal
public interface ErrorModel {
  /** Draws u, in the basis of z. */
  double[] areaEffects(RandomStream random);

  /** Returns the source of all the unit errors of one area. */
  UnitErrors unitErrors(RandomStream random);

  /** Draws unit errors. */
  interface UnitErrors {
    double one(RandomStream random);

    /** Returns the sum of this many errors, at a cost that does not grow with their number. */
    double sum(RandomStream random, double count);
  }
}
