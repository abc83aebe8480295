package org.linksae.unit.error.robust;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.robust.ResidualVariances;
import org.linksae.unit.model.robust.RobustFit;
import org.linksae.unit.robust.RobustOptions;
import org.linksae.unit.target.AreaMeans;
import org.linksae.unit.target.Target;
import org.linksae.unit.target.distribution.DistributionTargets;
import org.linksae.unit.target.distribution.UnitRows;

/** Chooses what a robust fit predicts, and the populations that its bootstraps draw. */
final class RobustTargets {
  record Drawing(SampleDraw draw, Target<? super RobustFit> target) {}

  private final RobustFit fit;
  private final PopulationMeans population;
  private final UnitData data;

  /** The population's units, if more than means are wanted. */
  private final @Nullable UnitRows rows;

  RobustTargets(RobustFit fit, PopulationMeans population) {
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
  }

  double[] estimate(Execution execution) {
    return rows == null
        ? AreaMeans.of(fit, population, execution)
        : new DistributionTargets(population, rows, fit.options()).estimate(fit, execution);
  }

  Drawing fromModel() {
    return onRawScale(SampleDraw.of(fit, data));
  }

  Drawing fromBlocks(Settings settings, Execution execution) {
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
        ? new Drawing(draw, AreaMeans.drawnFrom(fit, population, draw.order()))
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
