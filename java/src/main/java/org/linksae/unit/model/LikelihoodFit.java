package org.linksae.unit.model;

import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.FixedPoint;
import org.linksae.resampling.RandomStream;

/** A fitted model with a likelihood, and so with a posterior for each area's effect. */
public abstract class LikelihoodFit extends FittedModel {
  /** The covariance of the coefficients, and the variances of the estimated s2u and power. */
  public record Uncertainty(DMatrixRMaj coefficients, double areaVariance, double power) {}

  protected LikelihoodFit(UnitDesign design, double[] parameters, FixedPoint.Outcome outcome) {
    super(design, parameters, outcome);
  }

  /** Returns the value that was maximised, or NaN if none was. */
  public abstract double logLikelihood();

  public abstract Uncertainty uncertainty();

  /**
   * Returns the posterior of an area's random intercept, and writes to {@code trust} the
   * probability that each of its units has its own response.
   */
  public abstract EffectPosterior posterior(int area, double[] trust);

  /** Returns the clusters' posteriors, given the random intercept of {@link #posterior}. */
  public ClusterPosteriors clusterPosteriors() {
    return ClusterPosteriors.at();
  }

  /** Returns the model's own formula for the error of its area means. */
  public abstract MeanError meanError(PopulationMeans population);

  /**
   * Returns, if the model has one, a way to draw the bootstrap errors of its area means without
   * drawing units. Each thread gets its own.
   */
  public Optional<Supplier<Function<RandomStream, double[]>>> meanErrorDraws(
      PopulationMeans population) {
    return Optional.empty();
  }
}
