package org.linksae.area.latent;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.area.fh.Transform;
import org.linksae.area.fh.ValueMoments;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.FitStatus;
import org.linksae.data.JointError;
import org.linksae.data.MseMethod;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.numeric.Normal;
import org.linksae.resampling.Execution;

/** A latent model fitted to its outcomes, and what follows for the cells and contrasts. */
final class LatentSolution {
  /** The squared step, in standard errors, at which a search only for the likelihood stops. */
  private static final double VALUE_TOLERANCE = 1e-5;

  /** By cell: the predictor, its variance g1, and g1 + g2. */
  final double[] predictor;

  final double[] conditional;
  final double[] leading;

  /** The covariance of the coefficients, in the model's basis. */
  final DMatrixRMaj covariance;

  final LatentSearch.Peak peak;
  private final LatentModel model;
  private final LatentSearch search;
  private final Transform transform;
  private final Settings settings;
  private final Execution execution;
  private int failures;

  /** The cells' joint error on the model's scale, which {@link #estimates} completes. */
  private Optional<JointError> jointError;

  LatentSolution(
      LatentModel model,
      Outcomes outcomes,
      boolean restricted,
      Transform transform,
      Settings settings,
      Execution execution) {
    this.model = model;
    this.transform = transform;
    this.settings = settings.resolved(MseMethod.ANALYTIC, MseMethod.BOOTSTRAP);
    this.execution = execution;
    Smoother smoother = new Smoother(model, execution);
    search = new LatentSearch(smoother, outcomes, restricted, settings.maxIterations());
    peak = search.maximise(settings.tolerance() / 1000);
    Conditional given = Conditional.at(peak.point(), smoother, List.of());
    predictor = given.mean();
    conditional = given.variances();
    leading = smoother.predictionVariances(List.of());
    covariance = smoother.fixed().covariance;
    jointError =
        settings.mse() == MseMethod.NONE
            ? Optional.empty()
            : Optional.of(LeadingError.of(smoother, conditional));
  }

  /**
   * Returns the estimates on the original scale, of the cells and then of the contrasts. A contrast
   * of transformed values is linearised for its error.
   *
   * @param known by cell, a value that is known without error, or NaN
   */
  AreaEstimates estimates(List<Contrast> contrasts, double[] known) {
    int cells = model.cells();
    double[] values = new double[cells];
    double[] slopes = new double[cells];
    for (int cell = 0; cell < cells; cell++) {
      values[cell] = known[cell];
      if (Double.isNaN(known[cell])) {
        values[cell] = ValueMoments.of(transform, predictor[cell], conditional[cell]).mean();
        double error = contrasts.isEmpty() ? 0 : squaredError(cell, leading[cell], values[cell]);
        slopes[cell] = error == 0 ? 0 : Math.sqrt(error / leading[cell]);
      }
    }
    TargetErrors errors =
        errors(contrasts.stream().map(contrast -> contrast.times(slopes)).toList());
    failures = errors.failures();
    // What estimating the parameters adds counts as each cell's own.
    double[] added = new double[cells];
    Arrays.setAll(added, cell -> Math.max(0, errors.mse()[cell] - leading[cell]));
    jointError = jointError.map(joint -> joint.plus(JointError.of(added)));
    double[] estimate = Contrast.extend(values, contrasts);
    double z = Normal.quantile(0.5 + settings.level() / 2);
    AreaEstimates result =
        AreaEstimates.withMargins(
            estimate, errors.mse().clone(), target -> errors.multiple(target, z));
    for (int target = 0; target < estimate.length; target++) {
      double reach = errors.multiple(target, z) * Math.sqrt(errors.mse()[target]);
      if (target < cells) {
        result.mse()[target] = squaredError(target, errors.mse()[target], estimate[target]);
        setLimits(result, target, predictor[target], reach);
      } else if (contrasts.get(target - cells).isMean()
          && Double.isFinite(transform.derivative(estimate[target]))) {
        setLimits(
            result,
            target,
            transform.apply(estimate[target]),
            reach * transform.derivative(estimate[target]));
      }
    }
    return result;
  }

  private double squaredError(int cell, double modelMse, double estimate) {
    return ValueMoments.of(transform, predictor[cell], modelMse).squaredErrorOf(estimate);
  }

  private void setLimits(AreaEstimates estimates, int target, double centre, double reach) {
    estimates.lower()[target] = transform.invert(centre - reach);
    estimates.upper()[target] = transform.invert(centre + reach);
  }

  private TargetErrors errors(List<Contrast> contrasts) {
    peak.point().settle(search.smoother());
    return switch (settings.mse()) {
      case NONE -> TargetErrors.none(model.cells() + contrasts.size());
      case BOOTSTRAP ->
          new LatentBootstrap(search, peak.point(), contrasts).compute(settings, execution);
      default -> new SecondOrderError(search.smoother(), contrasts).compute(search.restricted());
    };
  }

  /** Returns the result, with the estimates of the cells and then of the contrasts. */
  LatentFit report(
      AreaEstimates estimates,
      Coefficients coefficients,
      double logDeterminantShift,
      List<Notice> notices) {
    int cells = model.cells();
    EffectParameters parameters = peak.point().parameters();
    double full =
        search.restricted()
            ? new LatentSearch(
                    search.smoother(), search.outcomes(), false, settings.maxIterations())
                .from(peak.point(), VALUE_TOLERANCE)
                .value()
            : peak.value();
    AreaEstimates ofCells =
        estimates.pick(IntStream.range(0, cells).toArray()).withRange(transform.range());
    return new LatentFit(
        jointError
            .map(joint -> ofCells.withJointError(joint.scaledTo(ofCells.mse())))
            .orElse(ofCells),
        estimates.pick(IntStream.range(cells, estimates.estimate().length).toArray()),
        coefficients,
        IntStream.range(0, model.effects.size())
            .mapToObj(effect -> fitted(parameters, effect))
            .toList(),
        predictor,
        standardisedResiduals(),
        peak.value() - (search.restricted() ? logDeterminantShift / 2 : 0),
        full,
        FitStatus.of(peak.outcome(), settings, failures, notices));
  }

  private LatentFit.FittedEffect fitted(EffectParameters parameters, int effect) {
    int responses = model.responses;
    double[] covariances = new double[responses * responses];
    Arrays.setAll(covariances, at -> parameters.covariance(effect, at / responses, at % responses));
    double[] latent = peak.point().mode().latent().clone();
    Arrays.fill(latent, 0, model.offsets[effect * responses], 0);
    Arrays.fill(latent, model.offsets[(effect + 1) * responses], latent.length, 0);
    return new LatentFit.FittedEffect(
        covariances, parameters.correlations[effect], parameters.toCells(latent));
  }

  /** A residual has the variance of the observation less g1 + g2. */
  private double[] standardisedResiduals() {
    Outcomes.Mode mode = peak.point().mode();
    double[] residuals = new double[model.cells()];
    for (int cell = 0; cell < residuals.length; cell++) {
      double weight = mode.weights().ofCell(cell);
      double residual = mode.pull()[cell] / weight;
      double variance = 1 / weight;
      if (search.outcomes() instanceof NormalOutcomes normal) {
        residual = normal.values()[cell] - predictor[cell];
        variance = normal.variance(cell);
      }
      boolean informative = weight > 0 && leading[cell] < (1 - 1e-9) * variance;
      residuals[cell] = informative ? residual / Math.sqrt(variance - leading[cell]) : Double.NaN;
    }
    return residuals;
  }
}
