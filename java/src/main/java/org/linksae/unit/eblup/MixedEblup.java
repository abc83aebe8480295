package org.linksae.unit.eblup;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.DrawOrder;
import org.linksae.data.FitStatus;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.ExchangeableDraw;
import org.linksae.linkage.LinkageDraw;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;
import org.linksae.unit.mixed.AreaTargets;
import org.linksae.unit.mixed.MixedDesign;
import org.linksae.unit.mixed.MixedDraw;
import org.linksae.unit.mixed.MixedFit;
import org.linksae.unit.mixed.MixedFitter;
import org.linksae.unit.mixed.MixedMse;
import org.linksae.unit.mixed.MixedPredictor;
import org.linksae.unit.mixed.Variances;
import org.linksae.unit.nested.ParametricBootstrap;

/**
 * The EBLUP with survey weights, unequal unit variances or random slopes, under correct links or
 * exchangeable linkage errors.
 */
record MixedEblup(
    UnitData data,
    MixedDesign design,
    AreaTargets targets,
    boolean restricted,
    Settings settings,
    Execution execution) {

  EblupFit fit() {
    Sample sample = data.sample();
    MixedFit fit = MixedFitter.fit(design, sample.response(), restricted, settings, execution);
    MixedPredictor predictor = new MixedPredictor(data, design, targets, fit);
    MixedMse uncertainty = new MixedMse(predictor, restricted);
    Replicates.Means mse =
        switch (settings.mse()) {
          case ANALYTIC -> new Replicates.Means(uncertainty.mse(), 0);
          case BOOTSTRAP -> bootstrap(predictor.coefficients(), fit.variances());
          default -> new Replicates.Means(AreaEstimates.noMse(data.domains().count()), 0);
        };
    Variances variances = fit.variances();
    double[][] effects = predictor.effects();
    TermEstimates terms =
        TermEstimates.of(
            design, variances, effects, data.areaCount(), Math.sqrt(uncertainty.powerVariance()));
    double[] fitted = TermEstimates.fitted(design, predictor.coefficients(), effects);
    double unitVariance = variances.unit();
    return new EblupFit(
        data.domains()
            .withIntervals(
                sample,
                data.domains().extend(predictor.estimates()),
                mse.values(),
                uncertainty.areaVarianceVariance(),
                settings.level()),
        Coefficients.from(
            sample.basis(), predictor.coefficients(), uncertainty.coefficientCovariance()),
        terms.effectCovariance()[0],
        unitVariance * Math.exp(-variances.power() * design.logCentre()),
        terms.effects()[0],
        fitted,
        fit.logLikelihood(),
        Optional.empty(),
        FitStatus.of(
            fit.converged(),
            fit.iterations(),
            settings,
            mse.failures(),
            design.linkage() == null
                ? List.of()
                : LinearEblup.notices(
                    unitVariance,
                    unitVariance
                        + Arrays.stream(design.linkageVariances(fit.coefficients()))
                            .average()
                            .orElseThrow())),
        Optional.of(terms));
  }

  private Replicates.Means bootstrap(double[] coefficients, Variances variances) {
    DrawOrder order = DrawOrder.of(data, coefficients);
    ExchangeableDesign linkage = design.linkage();
    LinkageDraw links =
        linkage == null
            ? LinkageDraw.NONE
            : new ExchangeableDraw(data.sample(), linkage, coefficients, order);
    ParametricBootstrap.Refit refit =
        (drawn, random, serial) -> {
          MixedDesign audited = design.afterNewAudit(random, order);
          return Optional.of(
                  MixedFitter.fit(audited, drawn.sample().response(), restricted, settings, serial))
              .filter(MixedFit::converged)
              .map(refitted -> new MixedPredictor(drawn, audited, targets, refitted).estimates());
        };
    MixedDraw draw = new MixedDraw(data, design, targets, coefficients, variances, order, links);
    return ParametricBootstrap.mse(data, draw, refit, settings, execution);
  }
}
