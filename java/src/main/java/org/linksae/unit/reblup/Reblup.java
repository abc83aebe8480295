package org.linksae.unit.reblup;

import java.util.ArrayList;
import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.numeric.FixedPoint;
import org.linksae.resampling.Execution;
import org.linksae.unit.robust.Correction;
import org.linksae.unit.robust.RobustOptions;
import org.linksae.unit.robust.RobustResult;

/** Area means under the nested error model, fitted so that outliers have bounded influence. */
public final class Reblup {
  private Reblup() {}

  /**
   * Fits the model with correct links or exchangeable linkage errors, and predicts every area of
   * the population. The MSE is analytic by default. The full correction, which costs n p for each
   * area, has only the bootstraps.
   *
   * @throws LinksaeException if the data cannot identify the model, or no method fits the options
   */
  public static ReblupFit fit(
      UnitData data,
      Linkage linkage,
      RobustOptions options,
      Settings settings,
      Execution execution) {
    Settings resolved = resolve(linkage, options.correction(), settings);
    Sample sample = data.sample();
    RobustResult.requireIdentified(sample, execution);
    ExchangeableDesign design =
        linkage instanceof ExchangeableLinkage errors
            ? ExchangeableDesign.of(sample, errors)
            : null;
    ReblupModel model = ReblupModel.fit(data, design, options, resolved, execution);
    RobustResult result = RobustResult.of(model, options, resolved, execution);
    RobustEquations.Solution solution = model.solution();
    List<Notice> notices = new ArrayList<>();
    if (solution.unitAtBound()) {
      notices.add(
          Notice.of(
              "The robust unit variance is estimated at zero, because the linkage variances exceed "
                  + "the bounded scatter of the data. Strong covariates do this, and so do rates "
                  + "that are too high. The estimates and their MSE stand if the rates are right."));
    }
    FixedPoint.Outcome outcome = solution.outcome();
    return new ReblupFit(
        result.means(),
        result.distributions(),
        result.coefficients(),
        solution.areaVariance(),
        solution.unitVariance(),
        model.effects().effects,
        sample.toRows(model.prediction().fitted()),
        FitStatus.of(
            outcome.converged(), outcome.iterations(), resolved, result.failures(), notices));
  }

  private static Settings resolve(Linkage linkage, Correction correction, Settings settings) {
    LinksaeException.require(
        !(linkage instanceof MixtureLinkage),
        "The robust EBLUP takes correct links or exchangeable errors. The EBLUP and the M-quantile "
            + "predictor take a mixture.");
    LinksaeException.require(
        correction != Correction.OVERALL, "The robust EBLUP has a local and a full correction.");
    boolean full = correction == Correction.FULL;
    LinksaeException.require(
        !full || linkage instanceof Linkage.Correct,
        "The full correction needs correct links; the local one allows for wrong links.");
    MseMethod method = settings.mse();
    LinksaeException.require(
        method != MseMethod.JACKKNIFE
            && !(full && (method == MseMethod.ANALYTIC || method == MseMethod.CONDITIONAL)),
        "The robust EBLUP has the parametric and the block bootstrap and, without the full "
            + "correction, an analytic and a conditional MSE.");
    return method == MseMethod.AUTO
        ? settings.withMse(full ? MseMethod.BOOTSTRAP : MseMethod.ANALYTIC)
        : settings;
  }
}
