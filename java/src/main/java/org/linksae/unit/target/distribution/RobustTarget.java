package org.linksae.unit.target.distribution;

import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.linksae.data.DrawOrder;
import org.linksae.data.MseMethod;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.robust.BoundedBlocks;
import org.linksae.unit.model.robust.Linearisation;
import org.linksae.unit.model.robust.ResidualVariances;
import org.linksae.unit.model.robust.RobustFit;
import org.linksae.unit.robust.RobustOptions;
import org.linksae.unit.target.AreaMeans;
import org.linksae.unit.target.Layout;
import org.linksae.unit.target.Target;

/**
 * What a robust fit predicts: the areas' means, with any quantiles and shares as extras. It chooses
 * the populations that the bootstraps draw.
 */
public final class RobustTarget implements Target<RobustFit> {
  private record Drawing(SampleDraw draw, Errors<RobustFit> errors) {}

  private final RobustFit fit;
  private final PopulationMeans population;
  private final UnitData data;
  private final Linearisation linearisation;
  private final Settings settings;
  private final Execution execution;
  private final Supplier<Drawing> drawing;

  /** The population's units, if more than means are wanted. */
  private final @Nullable UnitRows rows;

  /** Takes settings whose MSE method is resolved. */
  public RobustTarget(
      RobustFit fit,
      PopulationMeans population,
      Linearisation linearisation,
      Settings settings,
      Execution execution) {
    this.linearisation = linearisation;
    this.settings = settings;
    this.execution = execution;
    this.fit = fit;
    this.population = population;
    data = population.data();
    RobustOptions options = fit.options();
    boolean wanted = options.probabilities().length + options.thresholds().length > 0;
    rows =
        options
            .units()
            .filter(units -> wanted)
            .map(units -> new UnitRows(data, units.rows(), units.area()))
            .orElse(null);
    drawing =
        new Lazy<>(
            () ->
                settings.mse() == MseMethod.BLOCK_BOOTSTRAP
                    ? fromBlocks()
                    : onRawScale(SampleDraw.of(fit, data)));
  }

  @Override
  public Layout layout() {
    int points = fit.options().probabilities().length + fit.options().thresholds().length;
    return Layout.ofMeans(data.domains(), points * data.areaCount());
  }

  @Override
  public void forEachPart(Consumer<Part<RobustFit>> action) {
    double[] estimates =
        rows == null
            ? AreaMeans.of(fit, population, execution)
            : new DistributionTargets(population, rows, fit.options()).estimate(fit, execution);
    action.accept(Part.whole(layout(), estimates, () -> drawing.get().errors, execution));
  }

  @Override
  public SampleDraw draw() {
    return drawing.get().draw;
  }

  @Override
  public MeanError formula() {
    return new MeanError.Linear(linearisation.error(settings.mse() == MseMethod.CONDITIONAL));
  }

  @Override
  public double mseVariance(int place, double mse) {
    return place < data.areaCount() ? linearisation.mseVariance(place, mse) : 0;
  }

  private Drawing fromBlocks() {
    DrawOrder order = DrawOrder.of(data, fit.coefficients());
    if (!fit.options().logBootstrap()) {
      return onRawScale(
          blocks(data.sample(), fit.coefficients(), order, DoubleUnaryOperator.identity()));
    }
    LogModel logged = LogModel.of(fit, fit.options().units().orElseThrow(), settings, execution);
    Sample sample = logged.data().sample();
    return ofUnits(
        blocks(sample, logged.coefficients(), order, Math::exp),
        logged.units(),
        sample,
        logged.coefficients());
  }

  private SampleDraw blocks(
      Sample sample, double[] coefficients, DrawOrder order, DoubleUnaryOperator response) {
    double[] line = sample.covariates().predict(coefficients);
    double[] residuals = NewVectors.difference(sample.response(), line);
    ResidualVariances variances =
        ResidualVariances.of(sample, residuals, fit.links(), fit.options().k());
    return new SampleDraw(
        fit,
        order,
        line,
        new BoundedBlocks(
            sample, residuals, fit.links(), variances, fit.options().correctionK(), order),
        response);
  }

  private Drawing onRawScale(SampleDraw draw) {
    return rows == null
        ? new Drawing(draw, AreaMeans.drawnFrom(fit, population, draw.order())::of)
        : ofUnits(draw, rows, data.sample(), fit.coefficients());
  }

  private Drawing ofUnits(SampleDraw draw, UnitRows units, Sample sample, double[] coefficients) {
    double[][] unsampled = new double[data.areaCount()][];
    Arrays.setAll(unsampled, area -> units.unsampled(sample, area, coefficients));
    return new Drawing(
        draw,
        new DistributionTargets(population, rows == null ? units : rows, fit.options())
            .drawnBy(draw, unsampled));
  }
}
