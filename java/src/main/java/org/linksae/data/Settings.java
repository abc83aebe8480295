package org.linksae.data;

import java.util.List;
import java.util.function.LongSupplier;
import org.linksae.Internal;
import org.linksae.LinksaeException;

/**
 * The settings that all estimators share. Start from {@link #defaults()}.
 *
 * @param replicates the number of bootstrap replicates
 * @param level the coverage of the intervals
 * @param seedSource gives the seed, and is asked only by work that draws random numbers
 * @param tolerance the relative change in the parameters at which an iteration stops
 * @param fitted see {@link #withFitted}
 */
public record Settings(
    MseMethod mse,
    int replicates,
    double level,
    LongSupplier seedSource,
    double tolerance,
    int maxIterations,
    FittedState fitted) {
  private record FixedSeed(long seed) implements LongSupplier {
    @Override
    public long getAsLong() {
      return seed;
    }
  }

  public Settings {
    LinksaeException.require(replicates >= 2, "The number of replicates must be at least 2.");
    LinksaeException.require(level > 0 && level < 1, "The level must lie between 0 and 1.");
    LinksaeException.require(tolerance > 0, "The tolerance must be positive.");
    LinksaeException.require(maxIterations > 0, "The iteration limit must be positive.");
  }

  public Settings(
      MseMethod mse, int replicates, double level, long seed, double tolerance, int maxIterations) {
    this(mse, replicates, level, new FixedSeed(seed), tolerance, maxIterations);
  }

  public Settings(
      MseMethod mse,
      int replicates,
      double level,
      LongSupplier seedSource,
      double tolerance,
      int maxIterations) {
    this(mse, replicates, level, seedSource, tolerance, maxIterations, FittedState.NONE);
  }

  /**
   * Returns the settings with what a unit-level estimator found in the same sample before. Given
   * the same linkage and options, it then predicts any population without fitting again.
   */
  public Settings withFitted(FittedState fitted) {
    return new Settings(mse, replicates, level, seedSource, tolerance, maxIterations, fitted);
  }

  /** Returns whether the MSE method is a bootstrap. */
  @Internal
  public boolean draws() {
    return mse == MseMethod.BOOTSTRAP || mse == MseMethod.BLOCK_BOOTSTRAP || mse == MseMethod.WILD;
  }

  public long seed() {
    return seedSource.getAsLong();
  }

  public static Settings defaults() {
    return new Settings(MseMethod.AUTO, 200, 0.95, 1, 1e-8, 500);
  }

  public Settings withMse(MseMethod mse) {
    return new Settings(mse, replicates, level, seedSource, tolerance, maxIterations, fitted);
  }

  /**
   * Puts the first of an estimator's MSE methods in place of AUTO, and refuses any that it lacks.
   */
  @Internal
  public Settings resolved(MseMethod... methods) {
    List<MseMethod> offered = List.of(methods);
    LinksaeException.require(
        mse == MseMethod.AUTO || mse == MseMethod.NONE || offered.contains(mse),
        "This estimator has the MSE methods " + offered + ", not " + mse + ".");
    return mse == MseMethod.AUTO ? withMse(methods[0]) : this;
  }

  public Settings withReplicates(int replicates) {
    return new Settings(mse, replicates, level, seedSource, tolerance, maxIterations, fitted);
  }

  public Settings withLevel(double level) {
    return new Settings(mse, replicates, level, seedSource, tolerance, maxIterations, fitted);
  }

  public Settings withSeed(long seed) {
    return new Settings(
        mse, replicates, level, new FixedSeed(seed), tolerance, maxIterations, fitted);
  }

  public Settings withConvergence(double tolerance, int maxIterations) {
    return new Settings(mse, replicates, level, seedSource, tolerance, maxIterations, fitted);
  }
}
