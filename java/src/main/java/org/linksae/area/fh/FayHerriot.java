package org.linksae.area.fh;

import java.util.ArrayList;
import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.JointError;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.VarianceSearch.Maximum;
import org.linksae.resampling.Execution;

/**
 * The model of Fay and Herriot (1979): direct estimates y ~ N(theta, D) of area values theta ~
 * N(x'b, A). A fit costs O(m p^2), and the jackknife m fits.
 */
public final class FayHerriot {
  private final AreaData data;
  private final FayHerriotModel model;
  private final Settings settings;
  private final Execution execution;
  private final List<Notice> notices = new ArrayList<>();

  private FayHerriot(AreaData data, FayHerriotModel model, Settings settings, Execution execution) {
    this.data = data;
    this.model = model;
    this.settings = settings;
    this.execution = execution;
  }

  /**
   * Fits the model and predicts every area. The MSE is analytic by default, but from the jackknife
   * with functional covariate errors.
   *
   * @throws LinksaeException if the data cannot identify the model, or the choices conflict
   */
  public static FayHerriotFit fit(
      AreaData data, FayHerriotModel model, Settings settings, Execution execution) {
    MseMethod automatic = model.isFunctional() ? MseMethod.JACKKNIFE : MseMethod.ANALYTIC;
    Settings resolved = settings.mse() == MseMethod.AUTO ? settings.withMse(automatic) : settings;
    return new FayHerriot(data, model, resolved, execution).run();
  }

  private boolean hasFreeVariances() {
    return data.effectiveSizes() && model.transform() == Transform.NONE;
  }

  private void checkChoices() {
    MseMethod mse = settings.mse();
    if (model.robustness().isPresent()) {
      RobustInference.checkChoices(model, mse, hasFreeVariances());
    }
    LinksaeException.require(
        List.of(MseMethod.ANALYTIC, MseMethod.JACKKNIFE, MseMethod.BOOTSTRAP, MseMethod.NONE)
            .contains(mse),
        "The Fay-Herriot model has an analytic, a jackknife or a bootstrap MSE.");
    LinksaeException.require(
        !model.method().isBayesian() || mse == MseMethod.ANALYTIC || mse == MseMethod.NONE,
        "The MSE of a Bayesian method is its posterior variance. Leave `mse` at \"auto\".");
    LinksaeException.require(
        !model.isFunctional() || model.method() == VarianceMethod.MOMENTS,
        "The functional error model is fitted by moments. Leave out `method`.");
    LinksaeException.require(
        !model.isFunctional() || mse == MseMethod.JACKKNIFE || mse == MseMethod.NONE,
        "The functional error model has only the jackknife MSE. Leave `mse` at \"auto\".");
    if (model.errors().isPresent()) {
      LinksaeException.require(
          !model.method().isBayesian(),
          "Covariate errors cannot be combined with a Bayesian method. Use REML.");
      LinksaeException.require(
          !model.refitsInterval(),
          "The efficient and bootstrap intervals need covariates without error. Leave `interval` at \"auto\".");
      LinksaeException.require(
          !hasFreeVariances(),
          "With covariate errors, effective sample sizes need a transformation, such as the arcsine.");
    }
  }

  private FayHerriotFit run() {
    checkChoices();
    ModelScale scale = ModelScale.of(data, data.covariates(), model.transform());
    if (hasFreeVariances() || model.errors().isPresent()) {
      Inference fit = model.errors().map(this::withErrors).orElseGet(() -> proportions(scale));
      return result(fit, Double.NaN, Double.NaN);
    }
    AreaVariance search = new AreaVariance(scale.used(), settings, execution);
    Maximum<WeightedFit> solution = search.estimate(model.method());
    PlainFit.checkScatter(scale.used(), solution.fit(), notices);
    if (model.robustness().isPresent()) {
      Inference fit = new RobustInference(scale, model, settings, execution).infer();
      return result(fit, Double.NaN, Double.NaN);
    }
    Linking linking = Linking.of(solution, scale.size(), settings);
    Inference fit =
        model.method() == VarianceMethod.HB
            ? HierarchicalBayes.infer(scale, solution.fit(), model, settings, execution)
            : new EmpiricalBayes(scale, model, plain(model.method()), linking, settings, execution)
                .infer();
    double full =
        model.method() == VarianceMethod.ML
            ? solution.fit().logLikelihood(false)
            : search.fullLogLikelihood();
    double own =
        switch (model.method()) {
          case ML -> full;
          case REML, LI_LAHIRI, YOSHIMORI_LAHIRI ->
              solution.fit().logLikelihood(true) - scale.basis().logDeterminantShift() / 2;
          default -> Double.NaN;
        };
    return result(fit, own, full);
  }

  private Linking.Fitter plain(VarianceMethod method) {
    return used ->
        Linking.of(
            new AreaVariance(used, settings, execution).estimate(method),
            data.direct().length,
            settings);
  }

  private Inference empiricalBayes(ModelScale scale, Linking.Fitter fitter) {
    return new EmpiricalBayes(scale, model, fitter, fitter.fit(scale.used()), settings, execution)
        .infer();
  }

  private Inference withErrors(CovariateErrors errors) {
    NoisyCovariates noisy = NoisyCovariates.of(data.covariates(), errors);
    ModelScale scale = ModelScale.of(data, noisy.covariates(), model.transform());
    MeasurementError fitters = new MeasurementError(noisy, scale.basis(), settings, execution);
    Linking.Fitter fitter =
        errors.structural() ? fitters.structural(model.method()) : fitters.functional();
    return empiricalBayes(scale, fitter);
  }

  private Inference proportions(ModelScale start) {
    Linking.Fitter fitter = plain(model.method());
    ProportionVariances variances =
        ProportionVariances.of(start, data.precision(), fitter, settings);
    ModelScale scale = variances.scale();
    if (model.method() == VarianceMethod.HB) {
      return ProportionPosterior.infer(
          scale, data.precision(), fitter.fit(scale.used()), model.interval(), settings, execution);
    }
    Inference fit = empiricalBayes(scale, fitter);
    FitStatus status =
        new FitStatus(
            fit.status().converged() && variances.outcome().converged(),
            variances.outcome().iterations(),
            settings.mse(),
            fit.status().replicates(),
            fit.status().failedReplicates(),
            List.of());
    return new Inference(
        fit.estimates(),
        fit.regression(),
        scale,
        fit.fitted(),
        fit.shrinkage(),
        fit.shrinkageVariance(),
        status);
  }

  private FayHerriotFit result(Inference fit, double logLikelihood, double fullLogLikelihood) {
    ModelScale scale = fit.scale();
    Regression regression = fit.regression();
    FitStatus status = fit.status();
    notices.addAll(status.notices());
    AreaEstimates estimates =
        model.refitsInterval()
            ? refittedLimits(scale)
                .around(fit.estimates().estimate(), fit.estimates().mse(), model.transform())
            : fit.estimates();
    SpecialAreas special = new SpecialAreas(data, model.transform(), settings, estimates, notices);
    special.keepInRange(
        scale,
        fit.fitted(),
        area ->
            regression.areaVariance() + regression.predictionVariance(scale.covariates(), area));
    special.keepExact(scale.exact());
    int[] falseZeros = special.blankFalseZeros(scale);
    AreaEstimates bounded = estimates.withRange(data.range(model.transform()));
    return new FayHerriotFit(
        fit.estimates()
            .jointError()
            .map(joint -> bounded.withJointError(asMended(joint, scale, bounded.mse())))
            .orElse(bounded),
        Coefficients.from(scale.basis(), regression.coefficients(), regression.covariance()),
        regression.areaVariance(),
        used(fit),
        logLikelihood,
        fullLogLikelihood,
        new FitStatus(
            status.converged(),
            status.iterations(),
            status.mseMethod(),
            status.replicates(),
            status.failedReplicates(),
            notices),
        falseZeros);
  }

  /** Brings a joint error to the final MSEs, unless those are the ones that it was made from. */
  private JointError asMended(JointError joint, ModelScale scale, double[] mse) {
    boolean isPlain =
        settings.mse() == MseMethod.ANALYTIC
            && model.transform() == Transform.NONE
            && !data.effectiveSizes()
            && scale.exact().length == 0;
    return isPlain ? joint : joint.scaledTo(mse);
  }

  /** Both intervals need a positive A, so they start from the estimate of Li and Lahiri (2010). */
  private Limits refittedLimits(ModelScale scale) {
    Linking.Fitter fitter = plain(VarianceMethod.LI_LAHIRI);
    Linking positive = fitter.fit(scale.used());
    return model.interval() == IntervalMethod.EFFICIENT
        ? EfficientInterval.limits(
            scale, positive.regression().areaVariance(), settings.level(), execution, notices)
        : new Resampling(scale, fitter, positive, execution).bootstrapLimits(settings, notices);
  }

  private static FayHerriotFit.Used used(Inference fit) {
    ModelScale scale = fit.scale();
    int[] areas = scale.used().areas();
    double[] effects =
        NewVectors.difference(
            fit.fitted(), scale.covariates().predict(fit.regression().coefficients()));
    return new FayHerriotFit.Used(
        areas,
        NewVectors.pick(scale.response(), areas),
        scale.used().variance(),
        NewVectors.pick(fit.fitted(), areas),
        NewVectors.pick(effects, areas),
        NewVectors.pick(fit.shrinkage(), areas),
        NewVectors.pick(fit.shrinkageVariance(), areas));
  }
}
