package org.linksae.area.fh;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.JointError;
import org.linksae.data.MseMethod;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.resampling.Execution;
import org.linksae.resampling.Replicates;

/** The predictor at estimated parameters, with its MSE and interval. */
final class EmpiricalBayes {
  private final ModelScale scale;
  private final FayHerriotModel model;
  private final Settings settings;
  private final Execution execution;
  private final Linking.Fitter fitter;
  private final Linking linking;
  private final Predictions predictions;
  private final Uncertainty uncertainty;
  private final double[] shrinkageVariance;

  EmpiricalBayes(
      ModelScale scale,
      FayHerriotModel model,
      Linking.Fitter fitter,
      Linking linking,
      Settings settings,
      Execution execution) {
    this.scale = scale;
    this.model = model;
    this.fitter = fitter;
    this.settings = settings;
    this.execution = execution;
    this.linking = linking;
    predictions = Predictions.of(scale, linking);
    double areaVariance = linking.regression().areaVariance();
    uncertainty =
        Uncertainty.of(
            scale.used().inflatedBy(linking.extra()),
            model.isFunctional() ? VarianceMethod.ANOVA : model.method(),
            areaVariance);
    shrinkageVariance = AreaEstimates.noMse(scale.size());
    if (model.method() == VarianceMethod.ADM) {
      // The variance of the beta distribution that has this mean and curvature.
      double curvature = Uncertainty.curvature(scale.used(), areaVariance);
      Arrays.setAll(
          shrinkageVariance,
          area -> {
            double spread = predictions.shrinkage()[area] * (1 - predictions.shrinkage()[area]);
            return spread * spread / (curvature + spread);
          });
    }
  }

  Inference infer() {
    double[] analytic =
        settings.mse() == MseMethod.NONE ? AreaEstimates.noMse(scale.size()) : analyticMse();
    Replicates.Means mse =
        switch (settings.mse()) {
          case JACKKNIFE -> new Resampling(scale, fitter, linking, execution).jackknifeMse();
          case BOOTSTRAP ->
              new Resampling(scale, fitter, linking, execution).bootstrapMse(settings);
          default -> new Replicates.Means(analytic, 0);
        };
    int replicates =
        settings.mse() == MseMethod.JACKKNIFE
            ? scale.used().size()
            : settings.mse() == MseMethod.BOOTSTRAP ? settings.replicates() : 0;
    FitStatus status =
        new FitStatus(
            linking.converged(),
            linking.iterations(),
            settings.mse(),
            replicates,
            mse.failures(),
            List.of());
    AreaEstimates estimates = backTransform(mse.values());
    return new Inference(
        settings.mse() == MseMethod.NONE
            ? estimates
            : estimates.withJointError(jointError(analytic)),
        linking.regression(),
        scale,
        predictions.value(),
        predictions.shrinkage(),
        shrinkageVariance,
        status);
  }

  /**
   * The analytic correlations serve a resampled MSE too, since they are free of noise. Under ADM,
   * all shrinkage factors err together.
   */
  private JointError jointError(double[] analytic) {
    double[][] factors =
        SharedError.ofCoefficients(scale, linking.regression(), predictions.shrinkage());
    if (model.method() != VarianceMethod.ADM) {
      return SharedError.within(analytic, factors);
    }
    double[] residuals = NewVectors.difference(scale.response(), predictions.synthetic());
    Arrays.setAll(residuals, area -> residuals[area] * Math.sqrt(shrinkageVariance[area]));
    return SharedError.within(analytic, factors, residuals);
  }

  private double[] analyticMse() {
    double[] mse = new double[scale.size()];
    for (int area = 0; area < mse.length; area++) {
      mse[area] = analyticMse(area);
    }
    return mse;
  }

  private double analyticMse(int area) {
    if (model.method() != VarianceMethod.ADM) {
      return uncertainty.mse(scale, area, linking.regression(), linking.variance(area));
    }
    double squared = predictions.shrinkage()[area] * predictions.shrinkage()[area];
    double g2 = squared * linking.regression().predictionVariance(scale.covariates(), area);
    double residual = scale.response()[area] - predictions.synthetic()[area];
    return predictions.conditional()[area] + g2 + shrinkageVariance[area] * residual * residual;
  }

  /**
   * The estimate is the conditional mean of the back-transformed value. Its MSE is its expected
   * squared distance from that value, if the predictor's error is normal with the model's MSE.
   */
  private AreaEstimates backTransform(double[] modelMse) {
    IntToDoubleFunction reach = reaches(modelMse);
    double[] estimate = new double[scale.size()];
    double[] mse = new double[scale.size()];
    Limits limits = Limits.missing(scale.size());
    for (int area = 0; area < estimate.length; area++) {
      double value = predictions.value()[area];
      estimate[area] =
          ValueMoments.of(model.transform(), value, predictions.conditional()[area]).mean();
      mse[area] =
          ValueMoments.of(model.transform(), value, modelMse[area]).squaredErrorOf(estimate[area]);
      limits.set(area, value, reach.applyAsDouble(area));
    }
    return limits.around(estimate, mse, model.transform());
  }

  /** Returns how far each area's interval reaches to each side of its predictor. */
  private IntToDoubleFunction reaches(double[] mse) {
    double z = Normal.quantile(0.5 + settings.level() / 2);
    if (model.interval() != IntervalMethod.AUTO
        || model.method() == VarianceMethod.ADM
        || settings.mse() == MseMethod.NONE) {
      return area -> z * Math.sqrt(mse[area]);
    }
    IntToDoubleFunction fromMse = area -> z * Math.sqrt(mse[area] + allowance(area, mse[area], z));
    double estimate = linking.regression().areaVariance();
    if (uncertainty.isSmallBeside(estimate)) {
      return fromMse;
    }
    double error = Math.sqrt(uncertainty.variance());
    VariancePosterior posterior =
        VariancePosterior.jeffreys(
            scale.used().inflatedBy(linking.extra()), estimate, error, execution);
    return area -> {
      execution.checkpoint();
      double guess = fromMse.applyAsDouble(area);
      double reach =
          posterior
              .of(scale, area, linking.extra()[area])
              .reach(predictions.value()[area], settings.level(), guess);
      // Only the jackknife knows what the functional model's coefficients add.
      return model.isFunctional() ? Math.max(guess, reach) : reach;
    };
  }

  /** Without sample the MSE is mostly the estimate of A, and as uncertain. */
  private double allowance(int area, double mse, double z) {
    return Normal.studentAllowance(z, mse, scale.isUsed(area) ? 0 : uncertainty.variance());
  }
}
