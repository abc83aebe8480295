package org.linksae.unit;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.FittedState;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.Linkage;
import org.linksae.resampling.Execution;
import org.linksae.unit.error.Driver;
import org.linksae.unit.error.LeastErrors;
import org.linksae.unit.error.Prediction;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.normal.intercept.InterceptModel;
import org.linksae.unit.model.robust.Linearisation;
import org.linksae.unit.model.robust.RobustFit;
import org.linksae.unit.robust.AreaDistributions;
import org.linksae.unit.robust.RobustOptions;
import org.linksae.unit.target.distribution.RobustTarget;

/** What the three robust estimators share: a fit with the estimates that were asked for. */
@Internal
public record RobustEntry<F extends RobustFit>(
    F fit,
    AreaEstimates means,
    AreaDistributions distributions,
    Coefficients coefficients,
    FitStatus status,
    FittedState state) {

  /** Fits the model. Takes settings whose MSE method is resolved. */
  public static <F extends RobustFit> RobustEntry<F> of(
      UnitModel<F> model, UnitData data, Linkage linkage, Settings settings, Execution execution) {
    InterceptModel.requireIdentified(data.sample(), execution);
    F fit = model.fit(UnitDesign.of(data.sample(), linkage, UnitTerms.none()), settings, execution);
    RobustOptions options = fit.options();
    LinksaeException.require(
        !options.logBootstrap() || settings.mse() == MseMethod.BLOCK_BOOTSTRAP,
        "Only the block bootstrap has a log scale.");
    PopulationMeans population =
        new PopulationMeans(data.withGroups(options.groupOfArea()), fit.design());
    Linearisation linearisation = new Linearisation(fit, population);
    Prediction prediction =
        new Driver<>(model, fit, settings)
            .predict(new RobustTarget(fit, population, linearisation, settings, execution));
    AreaEstimates all = prediction.estimates(options.totals());
    int means = prediction.layout().ofDomains();
    int shares = means + data.areaCount() * options.probabilities().length;
    List<Notice> notices = new ArrayList<>(fit.notices());
    if (settings.draws()) {
      notices.addAll(LeastErrors.ofMeans(prediction.mse(), linearisation.sampledBias(), data));
    }
    AreaEstimates ofMeans = part(all, 0, means);
    return new RobustEntry<>(
        fit,
        all.jointError().map(ofMeans::withJointError).orElse(ofMeans),
        new AreaDistributions(
            part(all, means, shares),
            LeastErrors.ofShares(
                part(all, shares, all.estimate().length).within(0, 1), data, settings.level())),
        Coefficients.from(
            data.sample().basis(), fit.coefficients(), linearisation.coefficientCovariance()),
        FitStatus.of(fit.outcome(), settings, prediction.failures(), notices),
        model.state(fit.design(), fit.parameters()));
  }

  private static AreaEstimates part(AreaEstimates all, int from, int to) {
    return all.pick(IntStream.range(from, to).toArray());
  }
}
