package org.linksae.unit.model;

import java.util.List;
import org.linksae.data.FittedState;
import org.linksae.data.Settings;
import org.linksae.resampling.Execution;

/**
 * A way to fit a sample. Searches and refits work on one vector of parameters; a {@link
 * FittedState} holds the same numbers by name. Threads may share an instance.
 */
public interface UnitModel<F extends Solution> {
  /** Fits the design's response, starting from these parameters unless there are none. */
  F fit(UnitDesign design, double[] start, Settings settings, Execution execution);

  /** Returns the model at given parameters. What only its errors need is computed on demand. */
  F at(UnitDesign design, double[] parameters, Execution execution);

  /** Fits the design's response, unless the call brings the state of an earlier fit. */
  default F fit(UnitDesign design, Settings settings, Execution execution) {
    double[] known =
        settings.fitted().isEmpty()
            ? design.sample().fittedParameters()
            : parameters(design, settings.fitted());
    return known.length > 0
        ? at(design, known, execution)
        : fit(design, known, settings, execution);
  }

  /** Returns the model that refits samples drawn from a fit. */
  default UnitModel<F> forDrawsOf(F fit) {
    return this;
  }

  /** Returns the layout of the parameters. A model of other models names them itself instead. */
  default List<ParameterBlock> blocks(UnitDesign design) {
    return ParameterBlock.coefficientsAnd(design, "area_variance", "unit_variance");
  }

  default FittedState state(UnitDesign design, double[] parameters) {
    return ParameterBlock.named(blocks(design), parameters);
  }

  default double[] parameters(UnitDesign design, FittedState state) {
    return ParameterBlock.joined(blocks(design), state);
  }
}
