package org.linksae.unit.robust;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.linksae.Internal;
import org.linksae.data.DrawOrder;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.ExchangeableDraw;
import org.linksae.linkage.LinkageDraw;
import org.linksae.resampling.Execution;

/** A fitted robust estimator, as the MSE methods see it. Threads may share an instance. */
@Internal
public interface RobustModel {
  Prediction prediction();

  Expansion expansion();

  /** Returns the error of rates that the model estimated itself. */
  default Optional<RateError> rateError() {
    return Optional.empty();
  }

  default double[] conditionalMse(Linearisation linearisation) {
    return linearisation.conditionalMse();
  }

  /** Returns the errors of a parametric bootstrap. */
  default NormalErrors normalErrors(WorkingModel moments) {
    return new NormalErrors(moments.areaVariance(), moments.unitVariance(), 0, 0);
  }

  /** Returns the draw of the linkage errors that the model allows for. */
  default LinkageDraw linkageDraw(DrawOrder order) {
    Prediction prediction = prediction();
    ExchangeableDesign design = prediction.design();
    return design == null
        ? LinkageDraw.NONE
        : new ExchangeableDraw(
            prediction.data().sample(), design, prediction.lines().central(), order);
  }

  /** Fits the same estimator to a bootstrap sample, and returns nothing without convergence. */
  Optional<Prediction> refit(UnitData data, @Nullable ExchangeableDesign design, Execution serial);
}
