package org.linksae.area.fh;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.JointError;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;

/**
 * The robust predictor, with its MSE and interval. The normal model would hide the error of the
 * very areas that do not follow it. So the MSE is the expected squared distance from the predictor
 * to the area's value, given the data, under {@link OutlyingEffects}.
 */
final class RobustInference {
  /** The level, over all areas, of the test that names a direct estimate as set aside. */
  private static final double FALSE_ALARM = 0.01;

  private final ModelScale scale;
  private final FayHerriotModel model;
  private final Settings settings;
  private final Execution execution;
  private final Linking.Fitter fitter;
  private final Linking linking;
  private final Predictions predictions;
  private final OutlyingEffects effects;
  private final Uncertainty uncertainty;

  RobustInference(ModelScale scale, FayHerriotModel model, Settings settings, Execution execution) {
    this.scale = scale;
    this.model = model;
    this.settings = settings;
    this.execution = execution;
    fitter = new RobustFitter(model.robustness().orElseThrow(), scale.size(), settings, execution);
    linking = fitter.fit(scale.used());
    predictions = fitter.predict(scale, linking);
    effects = OutlyingEffects.fit(scale.used(), linking.regression(), settings, execution);
    uncertainty =
        Uncertainty.of(effects.working(), VarianceMethod.REML, effects.regular().areaVariance());
  }

  static void checkChoices(FayHerriotModel model, MseMethod mse, boolean freeVariances) {
    LinksaeException.require(
        model.method() == VarianceMethod.ML, "The robust equations are those of method ML.");
    LinksaeException.require(
        model.errors().isEmpty(),
        "The robust method needs covariates without error. Leave out `covariate_variance`, or use REML.");
    LinksaeException.require(
        mse != MseMethod.JACKKNIFE,
        "The robust predictor is not smooth enough for the jackknife. Leave `mse` at \"auto\".");
    LinksaeException.require(
        !model.refitsInterval(),
        "The efficient and bootstrap intervals assume that there are no outliers. With the robust method, leave `interval` at \"auto\".");
    LinksaeException.require(
        !freeVariances,
        "With the robust method, effective sample sizes need a transformation, such as the arcsine.");
  }

  Inference infer() {
    boolean bootstrap = settings.mse() == MseMethod.BOOTSTRAP;
    Replicates.Means drawn = bootstrap ? bootstrap() : new Replicates.Means(new double[0], 0);
    IntFunction<NormalMixture> posterior = posterior();
    double z = Normal.quantile(0.5 + settings.level() / 2);
    double[] estimate = new double[scale.size()];
    double[] mse = AreaEstimates.noMse(scale.size());
    double[] modelMse = new double[scale.size()];
    Limits limits = Limits.missing(scale.size());
    for (int area = 0; area < estimate.length; area++) {
      execution.checkpoint();
      double value = predictions.value()[area];
      estimate[area] =
          ValueMoments.of(model.transform(), value, predictions.conditional()[area]).mean();
      if (settings.mse() == MseMethod.NONE) {
        continue;
      }
      NormalMixture truth = parts(area);
      modelMse[area] = truth.moments(Transform.NONE).squaredErrorOf(value);
      if (bootstrap) {
        truth.means()[0] = value;
        truth.variances()[0] = drawn.values()[area];
      }
      mse[area] = moments(area, truth).squaredErrorOf(estimate[area]);
      if (model.interval() == IntervalMethod.NORMAL) {
        limits.set(area, value, z * Math.sqrt(truth.moments(Transform.NONE).squaredErrorOf(value)));
      } else {
        setLimits(limits, area, posterior.apply(area), z);
      }
    }
    int[] doubted = doubted();
    if (model.interval() == IntervalMethod.AUTO) {
      Arrays.stream(doubted).forEach(area -> holdRegression(limits, area, z));
    }
    AreaEstimates estimates = limits.around(estimate, mse, model.transform());
    return new Inference(
        settings.mse() == MseMethod.NONE
            ? estimates
            : estimates.withJointError(jointError(modelMse)),
        linking.regression(),
        scale,
        predictions.value(),
        predictions.shrinkage(),
        AreaEstimates.noMse(scale.size()),
        new FitStatus(
            linking.converged() && effects.converged(),
            linking.iterations(),
            settings.mse(),
            bootstrap ? settings.replicates() : 0,
            drawn.failures(),
            doubted.length == 0 ? List.of() : List.of(doubt(doubted))));
  }

  /** An area's value follows the coefficients by its mean B over the two kinds of effect. */
  private JointError jointError(double[] mse) {
    double variance = effects.regular().areaVariance();
    double[] shrinkage = new double[scale.size()];
    for (int area = 0; area < shrinkage.length; area++) {
      double outlying = effects.probability(scale, area);
      shrinkage[area] =
          (1 - outlying) * scale.shrinkage(area, variance)
              + outlying * scale.shrinkage(area, variance + effects.excess());
    }
    return SharedError.within(mse, SharedError.ofCoefficients(scale, effects.regular(), shrinkage));
  }

  /** Draws regular effects only, and so gives each area's MSE if it is no outlier. */
  private Replicates.Means bootstrap() {
    Linking regular = new Linking(effects.regular(), linking.extra(), true, 0);
    return new Resampling(scale, fitter, regular, execution).bootstrapMse(settings);
  }

  /** Returns the best predictor and its MSE if the area is regular, then if it is outlying. */
  private NormalMixture parts(int area) {
    Regression regular = effects.regular();
    double synthetic = scale.covariates().predict(area, regular.coefficients());
    double[] means = new double[2];
    double[] errors = new double[2];
    for (int part = 0; part < 2; part++) {
      double variance = regular.areaVariance() + part * effects.excess();
      means[part] = scale.shrink(area, synthetic, scale.shrinkage(area, variance));
      errors[part] = uncertainty.mse(scale, area, regular, variance);
    }
    double outlying = effects.probability(scale, area);
    return new NormalMixture(new double[] {1 - outlying, outlying}, means, errors);
  }

  /** Without sample the parts are pooled, since exp() of the wide one would swamp the other. */
  private ValueMoments moments(int area, NormalMixture truth) {
    if (scale.isUsed(area)) {
      return truth.moments(model.transform());
    }
    ValueMoments pooled = truth.moments(Transform.NONE);
    return ValueMoments.of(model.transform(), pooled.mean(), pooled.variance());
  }

  /** Returns the distribution of each area's value, over the posterior of A if A is uncertain. */
  private IntFunction<NormalMixture> posterior() {
    double estimate = effects.regular().areaVariance();
    if (uncertainty.isSmallBeside(estimate)) {
      return this::parts;
    }
    VariancePosterior posterior =
        VariancePosterior.jeffreys(
            effects.working(), estimate, Math.sqrt(uncertainty.variance()), execution);
    return area -> {
      NormalMixture parts = parts(area);
      NormalMixture regular = posterior.of(scale, area, 0);
      double[] weights = regular.weights().clone();
      Vectors.scale(parts.weights()[0], weights);
      return new NormalMixture(
          NewVectors.joined(weights, parts.weights()[1]),
          NewVectors.joined(regular.means(), parts.means()[1]),
          NewVectors.joined(regular.variances(), parts.variances()[1]));
    };
  }

  /** Equal tails, stretched where they would not hold the predictor. */
  private void setLimits(Limits limits, int area, NormalMixture truth, double z) {
    double tail = (1 - settings.level()) / 2;
    double value = predictions.value()[area];
    ValueMoments moments = truth.moments(Transform.NONE);
    double reach = z * Math.sqrt(moments.variance());
    limits.lower()[area] = Math.min(value, truth.quantile(tail, moments.mean() - reach));
    limits.upper()[area] = Math.max(value, truth.quantile(1 - tail, moments.mean() + reach));
  }

  /** Stretches an interval over the area's value if its direct estimate is simply wrong. */
  private void holdRegression(Limits limits, int area, double z) {
    double error =
        linking.variance(area) + linking.regression().predictionVariance(scale.covariates(), area);
    double reach = z * Math.sqrt(error + Normal.studentAllowance(z, error, uncertainty.variance()));
    limits.lower()[area] = Math.min(limits.lower()[area], predictions.synthetic()[area] - reach);
    limits.upper()[area] = Math.max(limits.upper()[area], predictions.synthetic()[area] + reach);
  }

  /** Returns the clear outliers whose predictor takes them for errors of the direct estimate. */
  private int[] doubted() {
    int[] areas = scale.used().areas();
    double bound =
        Normal.studentQuantile(
            1 - FALSE_ALARM / (2 * areas.length), areas.length - scale.used().width());
    return Arrays.stream(areas)
        .filter(area -> effects.probability(scale, area) > 0.5)
        .filter(
            area ->
                Math.abs(scale.response()[area] - predictions.value()[area])
                    > bound * Math.sqrt(scale.variance()[area]))
        .filter(area -> linking.variance(area) < scale.variance()[area])
        .toArray();
  }

  private static Notice doubt(int[] areas) {
    return Notice.of(
        "In {areas}, the robust predictor takes an outlying direct estimate for a sampling error, and stays near the regression. The MSE and interval allow for the direct estimate being right. Check it, and if it is, use `correction = \"local\"`.",
        areas);
  }
}
