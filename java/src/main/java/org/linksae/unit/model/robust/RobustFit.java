package org.linksae.unit.model.robust;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.linksae.data.UnitData;
import org.linksae.numeric.AbsoluteMedian;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Huber;
import org.linksae.numeric.KernelDensity;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.FittedModel;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;
import org.linksae.unit.robust.Correction;
import org.linksae.unit.robust.RobustOptions;

/**
 * A fitted robust model, with the correction that carries some of its outliers over to the
 * predicted units. New samples come from the normal model of its {@link ResidualVariances}.
 */
public abstract class RobustFit extends FittedModel {
  private final RobustOptions options;
  private final Supplier<ResidualVariances> moments = new Lazy<>(this::findMoments);
  private final Supplier<Optional<LocalCorrection>> local = new Lazy<>(this::findLocal);
  private final Supplier<Double> overall = new Lazy<>(this::findOverall);

  protected RobustFit(
      UnitDesign design, double[] parameters, FixedPoint.Outcome outcome, RobustOptions options) {
    super(design, parameters, outcome);
    this.options = options;
  }

  public abstract LinkWeights links();

  /** Returns the predictor to first order, before any local correction. */
  public abstract Expansion expansion(UnitData data);

  /** Returns the error of rates that the model estimated itself. */
  public Optional<RateError> rateError() {
    return Optional.empty();
  }

  /**
   * Returns the model's own formula for each area's MSE given the areas' lines, if it has one. It
   * leaves out the predicted units' errors and those of links and rates.
   */
  public Optional<IntToDoubleFunction> conditionalMse(PopulationMeans population) {
    return Optional.empty();
  }

  public final RobustOptions options() {
    return options;
  }

  @Override
  public final boolean keepsResponses() {
    return links().withinAreas();
  }

  public final ResidualVariances moments() {
    return moments.get();
  }

  private ResidualVariances findMoments() {
    return ResidualVariances.of(sample, marginalResiduals(), links(), options.k());
  }

  @Override
  public Variances variances() {
    return Variances.ofIntercept(moments().areaVariance(), moments().unitVariance());
  }

  /** Returns the residuals from the central line. */
  public final double[] marginalResiduals() {
    return NewVectors.difference(sample.response(), sample.covariates().predict(coefficients()));
  }

  public final @Nullable LocalCorrection local() {
    return local.get().orElse(null);
  }

  private Optional<LocalCorrection> findLocal() {
    return options.correction() == Correction.LOCAL
        ? Optional.of(LocalCorrection.of(sample, residuals(), links(), options.correctionK()))
        : Optional.empty();
  }

  public final double localShift(int area) {
    LocalCorrection correction = local();
    return correction == null
        ? 0
        : links().mean(correction.bounded(), sample.start(area), sample.end(area));
  }

  public final double overallShift() {
    return overall.get();
  }

  /** The mean residual, each bounded at k times median |e - median e| / 0.6745. */
  private double findOverall() {
    if (options.correction() != Correction.OVERALL) {
      return 0;
    }
    double[] residuals = residuals();
    double median = KernelDensity.quantile(Arrays.stream(residuals).sorted().toArray(), 0.5);
    double[] centred = Arrays.stream(residuals).map(value -> value - median).toArray();
    double limit = options.correctionK() * AbsoluteMedian.scaleOf(centred, links().match());
    return Arrays.stream(residuals).map(value -> Huber.clip(value, limit)).sum() / residuals.length;
  }

  @Override
  public void correct(double[] means, PopulationMeans population, Execution execution) {
    for (int area = 0; area < means.length; area++) {
      means[area] += population.predictedShare(this, area) * (localShift(area) + overallShift());
    }
  }
}
