package org.linksae.unit.ebp;

import java.util.Arrays;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.ExchangeableDraw;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MismatchModel;
import org.linksae.linkage.MixtureDraw;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.mixed.MixedDesign;
import org.linksae.unit.mixed.MixedFit;
import org.linksae.unit.mixed.MixedFitter;
import org.linksae.unit.mixed.SurveyWeighting;
import org.linksae.unit.mixture.MixtureFit;
import org.linksae.unit.mixture.MixtureFitter;
import org.linksae.unit.mixture.MixtureParameters;
import org.linksae.unit.mixture.MixturePosterior;

/** The nested error model of the transformed response, under any of the linkage models. */
record WorkingModel(MixedDesign design, @Nullable MismatchModel mixture) {
  /** Fitted parameters; the likelihood is that of the transformed response. */
  record Fit(Parameters parameters, double logLikelihood, boolean converged) {}

  /**
   * What a sample says about the areas. One for each thread.
   *
   * @param trust each unit's probability that its response is its own, known once its area's effect
   *     has been asked for
   */
  record Posterior(IntFunction<EffectPosterior> effects, double[] trust) {}

  boolean isLinked() {
    return mixture != null || design.linkage() != null;
  }

  WorkingModel afterNewAudit(RandomStream random, DrawOrder order) {
    return new WorkingModel(design.afterNewAudit(random, order), mixture);
  }

  /** Returns the transformation of this family that suits the responses best. */
  Transformation choose(
      Transformation given,
      double[] responses,
      double tolerance,
      Settings settings,
      Execution execution) {
    if (!given.isEstimated()) {
      return given;
    }
    return TransformationSearch.best(
        given,
        responses,
        trial ->
            fit(trial, trial.forward(responses), settings, execution).logLikelihood()
                + logJacobian(trial, responses),
        tolerance);
  }

  /** REML is the likelihood of n - p contrasts, and takes that many mean log derivatives. */
  double logJacobian(Transformation transformation, double[] responses) {
    int contrasts = responses.length - (mixture == null ? design.expected().width() : 0);
    return contrasts * transformation.meanLogSlope(responses);
  }

  Fit fit(Transformation transformation, double[] values, Settings settings, Execution execution) {
    if (mixture != null) {
      MixtureFit fit =
          MixtureFitter.fit(design.sample().withResponse(values), mixture, settings, execution);
      return new Fit(
          new Parameters(
              transformation,
              fit.areaVariance(),
              fit.unitVariance(),
              1,
              fit.parameters().coefficients(),
              fit.parameters().alpha()),
          fit.logLikelihood(),
          fit.converged());
    }
    MixedFit fit = MixedFitter.fit(design, values, true, settings, execution);
    return new Fit(
        new Parameters(
            transformation,
            fit.variances().effects().get(0),
            fit.variances().unit(),
            fit.variances().power(),
            SurveyWeighting.coefficients(design, fit, values),
            new double[0]),
        fit.logLikelihood(),
        fit.converged());
  }

  /** Keeps a mixture's posterior to a resolution of {@code width} times s_e. */
  Posterior posterior(Parameters parameters, double[] values, double width, Execution execution) {
    Sample sample = design.sample();
    double[] trust = new double[sample.size()];
    if (mixture == null) {
      return normalPosterior(parameters, values, trust);
    }
    double unitScale = Math.sqrt(parameters.unitVariance());
    MixturePosterior posterior =
        new MixturePosterior(
            sample.withResponse(values),
            mixture,
            new MixtureParameters(
                parameters.coefficients(),
                Math.sqrt(parameters.areaVariance()),
                unitScale,
                parameters.alpha()),
            execution);
    return new Posterior(
        area ->
            sample.count(area) == 0
                ? EffectPosterior.normal(0, parameters.areaVariance())
                : EffectPosterior.of(posterior.of(area, trust), width * unitScale),
        trust);
  }

  private Posterior normalPosterior(Parameters parameters, double[] values, double[] trust) {
    double[] coefficients = parameters.coefficients();
    ExchangeableDesign linkage = design.linkage();
    Arrays.setAll(trust, unit -> linkage == null ? 1 : linkage.correct(unit));
    double[] residuals = design.residuals(values, coefficients);
    if (linkage != null && linkage.damped()) {
      double[] ownFit = design.sample().covariates().predict(coefficients);
      Arrays.setAll(residuals, unit -> trust[unit] * (values[unit] - ownFit[unit]));
    }
    SurveyWeighting weighting =
        new SurveyWeighting(
            design,
            parameters.areaVariance(),
            design.unitVariances(
                parameters.unitVariance(),
                parameters.variancePower(),
                design.linkageVariances(coefficients)));
    return new Posterior(
        area ->
            EffectPosterior.normal(
                weighting.effect(area, residuals), weighting.effectVariance(area)),
        trust);
  }

  /** Takes the sample with its transformed response. */
  LinkageDraw linkageDraw(Sample sample, Parameters parameters, DrawOrder order) {
    if (mixture != null) {
      double[] rates = new double[sample.size()];
      mixture.rates(parameters.alpha(), rates, 0, rates.length);
      return new MixtureDraw(sample, rates, order);
    }
    ExchangeableDesign linkage = design.linkage();
    return linkage == null
        ? LinkageDraw.NONE
        : new ExchangeableDraw(sample, linkage, parameters.coefficients(), order);
  }
}
