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
import org.linksae.unit.mixture.MixtureFit;
import org.linksae.unit.mixture.MixtureFitter;
import org.linksae.unit.mixture.MixtureUncertainty;
import org.linksae.unit.nested.NestedErrorDraw;
import org.linksae.unit.nested.ParametricBootstrap;

/**
 * The predictor (13) of Fabrizi, Salvati and Slawski (2024): xbar'b + E(u | y). The sampled
 * responses do not enter directly, since a wrong one may belong to another area.
 */
final class MixtureEblup {
  private MixtureEblup() {}

  static EblupFit fit(UnitData data, MismatchModel model, Settings settings, Execution execution) {
    Sample sample = data.sample();
    MixtureFit fit = MixtureFitter.fit(sample, model, settings, execution);
    MixtureUncertainty uncertainty = new MixtureUncertainty(fit);
    Replicates.Means mse =
        switch (settings.mse()) {
          case ANALYTIC -> new Replicates.Means(uncertainty.mse(data), 0);
          case BOOTSTRAP -> bootstrap(data, model, fit, settings, execution);
          default -> new Replicates.Means(AreaEstimates.noMse(data.domains().count()), 0);
        };
    double[] coefficients = fit.parameters().coefficients();
    double[] areaEffects = fit.areaEffects(data.areaCount());
    double[] fitted = sample.fittedByRow(coefficients, areaEffects);
    double[] residuals = sample.toRows(sample.response());
    Vectors.addScaled(-1, fitted, residuals);
    return new EblupFit(
        data.domains()
            .withIntervals(
                sample,
                data.domains().extend(estimates(data, fit)),
                mse.values(),
                uncertainty.areaVarianceVariance(),
                settings.level()),
        Coefficients.from(sample.basis(), coefficients, uncertainty.coefficientCovariance()),
        fit.areaVariance(),
        fit.unitVariance(),
        areaEffects,
        fitted,
        fit.logLikelihood(),
        Optional.of(uncertainty.mismatch()),
        FitStatus.of(
            fit.converged(),
            fit.iterations(),
            settings,
            mse.failures(),
            MixtureChecks.of(residuals, fit.matchProbability(), fit.parameters().unitScale())),
        Optional.empty());
  }

  private static double[] estimates(UnitData data, MixtureFit fit) {
    double[] estimates = data.means().predict(fit.parameters().coefficients());
    Vectors.addScaled(1, fit.areaEffects(estimates.length), estimates, 0, estimates.length);
    return estimates;
  }

  private static Replicates.Means bootstrap(
      UnitData data, MismatchModel model, MixtureFit fit, Settings settings, Execution execution) {
    double[] coefficients = fit.parameters().coefficients();
    DrawOrder order = DrawOrder.of(data, coefficients);
    NestedErrorDraw draw =
        new NestedErrorDraw(
            data,
            coefficients,
            fit.areaVariance(),
            fit.unitVariance(),
            order,
            new MixtureDraw(data.sample(), fit.rates(), order));
    ParametricBootstrap.Refit refit =
        (drawn, random, serial) ->
            Optional.of(MixtureFitter.fit(drawn.sample(), model, settings, serial))
                .filter(MixtureFit::converged)
                .map(refitted -> estimates(drawn, refitted));
    return ParametricBootstrap.mse(data, draw, refit, settings, execution);
  }
}
