package org.linksae.unit.error;

import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Domains;
import org.linksae.data.MseMethod;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.resampling.Replicates;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.target.AreaMeans;

/** The means of areas and groups under a model with a likelihood, with their MSE and intervals. */
public record MeanEstimates(AreaEstimates estimates, int failures) {
  /** Takes settings whose MSE method is resolved. */
  public static MeanEstimates of(
      UnitModel<LikelihoodFit> model,
      LikelihoodFit fit,
      PopulationMeans population,
      Settings settings,
      Execution execution) {
    UnitData data = population.data();
    double[] means = AreaMeans.of(fit, population, execution);
    Replicates.Means mse = new Replicates.Means(AreaEstimates.noMse(means.length), 0);
    if (settings.mse() == MseMethod.BOOTSTRAP) {
      mse = bootstrap(model, fit, population, settings, execution);
    } else if (settings.mse() == MseMethod.ANALYTIC) {
      MeanError error = fit.meanError(population);
      if (error instanceof MeanError.Integrated posterior) {
        return new MeanEstimates(
            new PosteriorSummary(posterior, data.domains()).about(means, settings.level()), 0);
      }
      mse = new Replicates.Means(DeltaMethod.mse((MeanError.Linear) error, data.domains()), 0);
    }
    // Without sample, an area's MSE is little more than the estimated area variance.
    double uncertainty = fit.uncertainty().areaVariance();
    IntToDoubleFunction mseVariance =
        area -> area < data.areaCount() && data.sample().count(area) == 0 ? uncertainty : 0;
    AreaEstimates estimates =
        SelectionBias.of(fit, data)
            .intervals(means, mse.values(), mseVariance, data, settings.level());
    return new MeanEstimates(estimates, mse.failures());
  }

  private static Replicates.Means bootstrap(
      UnitModel<LikelihoodFit> model,
      LikelihoodFit fit,
      PopulationMeans population,
      Settings settings,
      Execution execution) {
    Domains domains = population.data().domains();
    Optional<Supplier<Function<RandomStream, double[]>>> shortcut = fit.meanErrorDraws(population);
    if (shortcut.isPresent()) {
      Supplier<Replicates.Replicate> replicates =
          () -> {
            Function<RandomStream, double[]> errors = shortcut.get().get();
            return (index, random, values) ->
                Bootstrap.copy(domains.extend(errors.apply(random)), values);
          };
      return Bootstrap.meanSquares(domains.count(), replicates, settings, execution);
    }
    SampleDraw draw = SampleDraw.of(fit, population.data());
    return new Bootstrap<>(model, fit, draw, settings, execution)
        .mse(AreaMeans.drawnFrom(fit, population, draw.order()));
  }
}
