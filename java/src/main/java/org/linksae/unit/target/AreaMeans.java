package org.linksae.unit.target;

import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.linksae.data.Covariates;
import org.linksae.data.DrawOrder;
import org.linksae.data.JointError;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.model.FittedModel;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.SampleDraw;
import org.linksae.unit.model.SelectionBias;

/**
 * The means of the areas: the responses that the model keeps, plus its predictions for the other
 * units, over N.
 */
public final class AreaMeans implements Target<FittedModel> {
  private final LikelihoodFit fit;
  private final PopulationMeans population;
  private final UnitData data;
  private final Execution execution;
  private final Supplier<SampleDraw> draw;
  private final Supplier<SelectionBias> selection;
  private final Supplier<double[]> fromSelection;

  /** The error that unknown covariates add, and its variances by area and group; or nothing. */
  private final Optional<JointError> unknown;

  private final double[] unknownVariances;

  /** Takes, for each area, the number of units whose covariates are unknown; or an empty array. */
  public AreaMeans(
      LikelihoodFit fit, PopulationMeans population, double[] unknownCounts, Execution execution) {
    this.fit = fit;
    this.population = population;
    this.execution = execution;
    data = population.data();
    draw = new Lazy<>(() -> SampleDraw.of(fit, data));
    selection = new Lazy<>(() -> SelectionBias.of(fit, data));
    fromSelection = new Lazy<>(() -> selection.get().mseVariances(data));
    unknown =
        unknownCounts.length == 0
            ? Optional.empty()
            : Optional.of(JointError.of(UnknownCovariates.variances(fit, data, unknownCounts)));
    unknownVariances =
        unknown.map(data.domains()::variances).orElseGet(() -> new double[data.domains().count()]);
  }

  @Override
  public Layout layout() {
    return Layout.ofMeans(data.domains(), 0);
  }

  @Override
  public void forEachPart(Consumer<Part<FittedModel>> action) {
    action.accept(
        Part.whole(
            layout(),
            of(fit, population, execution),
            () -> drawnFrom(fit, population, draw().order()),
            execution));
  }

  @Override
  public SampleDraw draw() {
    return draw.get();
  }

  @Override
  public MeanError formula() {
    return fit.meanError(population);
  }

  @Override
  public Optional<Supplier<Function<RandomStream, double[]>>> errorDraws() {
    return fit.meanErrorDraws(population);
  }

  @Override
  public Optional<JointError> furtherError() {
    return Stream.concat(selection.get().error(data).stream(), unknown.stream())
        .reduce(JointError::plus);
  }

  /**
   * Without sample, an area's MSE is little more than the estimated area variance. What unknown
   * covariates add is taken to be as uncertain as the rest.
   */
  @Override
  public double mseVariance(int place, double mse) {
    boolean isUnsampled = place < data.areaCount() && data.sample().count(place) == 0;
    double variance =
        fromSelection.get()[place] + (isUnsampled ? fit.uncertainty().areaVariance() : 0);
    return variance == 0 ? 0 : variance * Math.pow(mse / (mse - unknownVariances[place]), 2);
  }

  public static double[] of(FittedModel fit, PopulationMeans population, Execution execution) {
    UnitData data = population.data();
    Sample sample = fit.design().sample();
    Covariates predicted = population.predicted(fit);
    double[] means = population.clusterShares().predictedParts(fit);
    for (int area = 0; area < means.length; area++) {
      double kept = fit.keepsResponses() ? sample.sum(area, sample.response()) : 0;
      means[area] +=
          kept / data.size(area)
              + predicted.predict(area, fit.coefficients(area))
              + Vectors.dot(population.predictedZ(fit, area), fit.effects(area));
    }
    fit.correct(means, population, execution);
    return means;
  }

  /**
   * Returns the errors in populations drawn from a fit. Unsampled units enter only through their
   * sum.
   */
  public static Errors<FittedModel> drawnFrom(
      FittedModel fit, PopulationMeans population, DrawOrder order) {
    UnitData data = population.data();
    double[] unsampledFit =
        data.unsampledPart(data.sample().covariates()).predict(fit.coefficients());
    double[] multipliers = population.unsampledMultipliers(fit.variances().power());
    return (refit, drawn, random, execution) -> {
      double[] truth = new double[data.areaCount()];
      for (int area : order.areas()) {
        if (area < truth.length) {
          double total =
              data.sample().sum(area, drawn.own())
                  + drawn.linkageTotals()[area]
                  + drawn.errors()[area].sum(random, multipliers[area]);
          truth[area] =
              total / data.size(area)
                  + unsampledFit[area]
                  + Vectors.dot(population.unsampledZ(area), drawn.effects()[area])
                  + population
                      .clusterShares()
                      .drawPart(area, drawn.clusterEffects(), fit.variances().cluster(), random);
        }
      }
      return NewVectors.difference(of(refit, population, execution), truth);
    };
  }
}
