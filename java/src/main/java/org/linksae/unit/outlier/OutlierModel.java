package org.linksae.unit.outlier;

import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.AbsoluteMedian;
import org.linksae.numeric.Huber;
import org.linksae.numeric.KernelDensity;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.robust.AreaLines;
import org.linksae.unit.robust.Correction;
import org.linksae.unit.robust.Expansion;
import org.linksae.unit.robust.Influence;
import org.linksae.unit.robust.LinkWeights;
import org.linksae.unit.robust.NormalErrors;
import org.linksae.unit.robust.Prediction;
import org.linksae.unit.robust.RobustModel;
import org.linksae.unit.robust.RobustOptions;
import org.linksae.unit.robust.WorkingModel;

/**
 * A fitted outlier mixture.
 *
 * @param shift the overall correction, or zero
 */
record OutlierModel(
    OutlierEm em, Prediction prediction, double shift, OutlierOptions options, Settings settings)
    implements RobustModel {
  static OutlierModel fit(
      UnitData data, OutlierOptions options, Settings settings, Execution execution) {
    OutlierEm em = new OutlierEm(data, settings, execution);
    LinkWeights links = LinkWeights.certain(data.sample().size());
    AreaLines lines = AreaLines.parallel(em.coefficients, em.effects);
    Prediction prediction = new Prediction(data, null, lines, links, RobustOptions.defaults());
    double shift = 0;
    if (options.correction() == Correction.OVERALL) {
      double[] residuals = prediction.residuals();
      double limit = options.correctionK() * centredScale(residuals, links.match());
      shift =
          Arrays.stream(residuals).map(value -> Huber.clip(value, limit)).sum() / residuals.length;
      prediction.shiftAll(shift);
    }
    return new OutlierModel(em, prediction, shift, options, settings);
  }

  /** Returns median |e - median e| / 0.6745. */
  private static double centredScale(double[] residuals, double[] ones) {
    double[] sorted = residuals.clone();
    Arrays.sort(sorted);
    double median = KernelDensity.quantile(sorted, 0.5);
    Arrays.setAll(sorted, unit -> residuals[unit] - median);
    return AbsoluteMedian.scaleOf(sorted, ones);
  }

  /** A unit's score is w e, and its slope allows for the fall of w as |e| grows. */
  @Override
  public Expansion expansion() {
    double high = 1 / em.errors.unitVariance();
    double gap = high - 1 / em.errors.outlierVariance();
    double[] scores = prediction.residuals();
    double totalSlope = 0;
    for (int unit = 0; unit < scores.length; unit++) {
      double z = em.probabilities[unit];
      double weight = (1 - z) * high + z / em.errors.outlierVariance();
      totalSlope += weight - z * (1 - z) * gap * gap * scores[unit] * scores[unit];
      scores[unit] *= weight;
    }
    double[] weights = NewVectors.filled(scores.length, high);
    Influence influence = Influence.ofScores(scores, weights, totalSlope);
    return Expansion.ofMixedModel(
        prediction.data().sample(), influence, influence, em.errors.areaVariance());
  }

  @Override
  public NormalErrors normalErrors(WorkingModel moments) {
    return em.errors;
  }

  @Override
  public Optional<Prediction> refit(
      UnitData data, @Nullable ExchangeableDesign design, Execution serial) {
    return Optional.of(fit(data, options, settings, serial))
        .filter(model -> model.em.outcome.converged())
        .map(OutlierModel::prediction);
  }
}
