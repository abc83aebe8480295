package org.linksae.unit.reblup;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.resampling.Execution;
import org.linksae.unit.robust.AreaLines;
import org.linksae.unit.robust.Correction;
import org.linksae.unit.robust.Expansion;
import org.linksae.unit.robust.LinkWeights;
import org.linksae.unit.robust.NormalErrors;
import org.linksae.unit.robust.Prediction;
import org.linksae.unit.robust.RobustModel;
import org.linksae.unit.robust.RobustOptions;
import org.linksae.unit.robust.WorkingModel;

/** A fitted robust EBLUP. */
record ReblupModel(
    RobustEquations.Solution solution,
    FellnerEffects effects,
    Prediction prediction,
    RobustOptions options,
    Settings settings)
    implements RobustModel {
  static ReblupModel fit(
      UnitData data,
      @Nullable ExchangeableDesign design,
      RobustOptions options,
      Settings settings,
      Execution execution) {
    Sample sample = data.sample();
    RobustEquations.Solution solution =
        RobustEquations.solve(sample, design, options.k(), settings, execution);
    FellnerEffects effects = new FellnerEffects(data, design, solution, options.k());
    AreaLines lines = AreaLines.parallel(solution.coefficients(), effects.effects);
    LinkWeights links = LinkWeights.of(sample, design, solution.coefficients());
    Prediction prediction = new Prediction(data, design, lines, links, options);
    if (options.correction() == Correction.FULL) {
      FullCorrection.apply(prediction, solution, options.correctionK(), execution);
    }
    return new ReblupModel(solution, effects, prediction, options, settings);
  }

  @Override
  public Expansion expansion() {
    return effects.expansion();
  }

  @Override
  public Optional<Prediction> refit(
      UnitData data, @Nullable ExchangeableDesign design, Execution serial) {
    return Optional.of(fit(data, design, options, settings, serial))
        .filter(model -> model.solution.outcome().converged())
        .map(ReblupModel::prediction);
  }

  /** Linkage errors are far from normal, which biases the robust variances but not the moments. */
  @Override
  public NormalErrors normalErrors(WorkingModel moments) {
    return !prediction.links().doubtful()
        ? new NormalErrors(solution.areaVariance(), solution.unitVariance(), 0, 0)
        : RobustModel.super.normalErrors(moments);
  }
}
