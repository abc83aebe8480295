package org.linksae.unit.nested;

import org.linksae.data.UnitData;
import org.linksae.resampling.RandomStream;

/** Draws a bootstrap population. Threads may share an instance. */
public interface ModelDraw {
  /** Returns the data with the population's linked sample, and overwrites {@code trueMeans}. */
  UnitData draw(RandomStream random, double[] trueMeans);
}
