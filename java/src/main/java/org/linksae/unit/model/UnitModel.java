package org.linksae.unit.model;

import org.linksae.data.Settings;
import org.linksae.resampling.Execution;

/** A way to fit a sample. Threads may share an instance. */
public interface UnitModel<F extends Solution> {
  /** Fits the design's response, starting from these parameters unless there are none. */
  F fit(UnitDesign design, double[] start, Settings settings, Execution execution);

  /** Returns the model at given parameters. What only its errors need is computed on demand. */
  F at(UnitDesign design, double[] parameters, Execution execution);

  /** Fits the design's response, unless its sample brings the parameters of an earlier fit. */
  default F fit(UnitDesign design, Settings settings, Execution execution) {
    double[] known = design.sample().fittedParameters();
    return known.length > 0
        ? at(design, known, execution)
        : fit(design, known, settings, execution);
  }
}
