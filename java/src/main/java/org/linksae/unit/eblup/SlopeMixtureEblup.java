package org.linksae.unit.eblup;

import java.util.Optional;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.DrawOrder;
import org.linksae.data.FitStatus;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.MismatchModel;
import org.linksae.linkage.MixtureChecks;
import org.linksae.linkage.MixtureDraw;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;
import org.linksae.unit.mixed.AreaTargets;
import org.linksae.unit.mixed.MixedDesign;
import org.linksae.unit.mixed.MixedDraw;
import org.linksae.unit.mixture.SlopeMixture;
import org.linksae.unit.nested.ParametricBootstrap;

/** The predictor (13) of Fabrizi, Salvati and Slawski (2024) with a general Z. */
record SlopeMixtureEblup(
    UnitData data,
    MixedDesign design,
    AreaTargets targets,
    MismatchModel model,
    Settings settings,
    Execution execution) {

  EblupFit fit() {
    Sample sample = data.sample();
    SlopeMixture fit = new SlopeMixture(data, design, targets, model, settings, execution);
    SlopeMixture.Uncertainty uncertainty = fit.uncertainty();
    Replicates.Means mse =
        switch (settings.mse()) {
          case ANALYTIC -> new Replicates.Means(uncertainty.mse(), 0);
          case BOOTSTRAP -> bootstrap(fit);
          default -> new Replicates.Means(AreaEstimates.noMse(data.domains().count()), 0);
        };
    TermEstimates terms =
        TermEstimates.of(design, fit.variances(), fit.effects(), data.areaCount(), 0);
    double[] fitted = TermEstimates.fitted(design, fit.coefficients(), fit.effects());
    double[] residuals = sample.toRows(sample.response());
    Vectors.addScaled(-1, fitted, residuals);
    double unitVariance = fit.variances().unit();
    return new EblupFit(
        data.domains()
            .withIntervals(
                sample,
                data.domains().extend(fit.estimates()),
                mse.values(),
                uncertainty.areaVarianceVariance(),
                settings.level()),
        Coefficients.from(sample.basis(), fit.coefficients(), uncertainty.coefficientCovariance()),
        terms.effectCovariance()[0],
        unitVariance,
        terms.effects()[0],
        fitted,
        fit.logLikelihood(),
        Optional.of(uncertainty.mismatch()),
        FitStatus.of(
            fit.outcome().converged(),
            fit.outcome().iterations(),
            settings,
            mse.failures(),
            MixtureChecks.of(residuals, fit.matchProbability(), Math.sqrt(unitVariance))),
        Optional.of(terms));
  }

  private Replicates.Means bootstrap(SlopeMixture fit) {
    DrawOrder order = DrawOrder.of(data, fit.coefficients());
    MixtureDraw links = new MixtureDraw(data.sample(), fit.rates(), order);
    MixedDraw draw =
        new MixedDraw(data, design, targets, fit.coefficients(), fit.variances(), order, links);
    ParametricBootstrap.Refit refit =
        (drawn, random, serial) ->
            Optional.of(new SlopeMixture(drawn, design, targets, model, settings, serial))
                .filter(refitted -> refitted.outcome().converged())
                .map(SlopeMixture::estimates);
    return ParametricBootstrap.mse(data, draw, refit, settings, execution);
  }
}
