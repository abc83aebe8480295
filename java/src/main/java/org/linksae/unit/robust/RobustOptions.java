package org.linksae.unit.robust;

import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;
import org.linksae.LinksaeException;
import org.linksae.numeric.Vectors;

/**
 * The options of the robust EBLUP and the M-quantile predictor. Start from {@link #defaults()}.
 *
 * @param k Huber's constant in the fit
 * @param correctionK Huber's constant in the correction
 * @param probabilities where to estimate each area's quantiles
 * @param thresholds where to estimate each area's distribution function
 * @param logBootstrap whether the block bootstrap draws on the log scale
 * @param units needed for quantiles, distribution functions and the log scale
 * @param varianceK Huber's constant in the robust EBLUP's variance equations, if it is not k
 * @param groupOfArea each area's group, or empty; the groups' means follow the areas'
 * @param totals whether to estimate totals in place of means
 */
public record RobustOptions(
    Correction correction,
    double k,
    double correctionK,
    double[] probabilities,
    double[] thresholds,
    boolean logBootstrap,
    Optional<PopulationUnits> units,
    OptionalDouble varianceK,
    int[] groupOfArea,
    boolean totals) {
  public RobustOptions {
    LinksaeException.require(
        DoubleStream.of(k, correctionK, varianceK.orElse(k))
            .allMatch(constant -> constant > 0 && Double.isFinite(constant)),
        "Huber's constants must be positive and finite.");
    LinksaeException.require(
        Arrays.stream(probabilities).allMatch(value -> value > 0 && value < 1),
        "The probability of a quantile must lie between 0 and 1.");
    LinksaeException.require(Vectors.allFinite(thresholds), "The thresholds must be finite.");
    boolean distribution = probabilities.length + thresholds.length > 0;
    LinksaeException.require(
        units.isPresent() || !(distribution || logBootstrap),
        "Quantiles, distribution functions and the log scale need a population of units.");
    LinksaeException.require(
        !distribution || correction == Correction.NONE || correction == Correction.LOCAL,
        "Quantiles and distribution functions come with no correction or the local one.");
  }

  public RobustOptions(
      Correction correction,
      double k,
      double correctionK,
      double[] probabilities,
      double[] thresholds,
      boolean logBootstrap,
      Optional<PopulationUnits> units,
      OptionalDouble varianceK) {
    this(
        correction,
        k,
        correctionK,
        probabilities,
        thresholds,
        logBootstrap,
        units,
        varianceK,
        new int[0],
        false);
  }

  public static RobustOptions defaults() {
    return new RobustOptions(
        Correction.NONE,
        1.345,
        3,
        new double[0],
        new double[0],
        false,
        Optional.empty(),
        OptionalDouble.empty());
  }

  public RobustOptions withGroups(int[] groupOfArea) {
    return new RobustOptions(
        correction,
        k,
        correctionK,
        probabilities,
        thresholds,
        logBootstrap,
        units,
        varianceK,
        groupOfArea,
        totals);
  }

  public RobustOptions withTotals(boolean totals) {
    return new RobustOptions(
        correction,
        k,
        correctionK,
        probabilities,
        thresholds,
        logBootstrap,
        units,
        varianceK,
        groupOfArea,
        totals);
  }

  public RobustOptions withK(double k) {
    return new RobustOptions(
        correction,
        k,
        correctionK,
        probabilities,
        thresholds,
        logBootstrap,
        units,
        varianceK,
        groupOfArea,
        totals);
  }

  public RobustOptions withVarianceK(double varianceK) {
    return new RobustOptions(
        correction,
        k,
        correctionK,
        probabilities,
        thresholds,
        logBootstrap,
        units,
        OptionalDouble.of(varianceK),
        groupOfArea,
        totals);
  }

  public RobustOptions withCorrection(Correction correction, double correctionK) {
    return new RobustOptions(
        correction,
        k,
        correctionK,
        probabilities,
        thresholds,
        logBootstrap,
        units,
        varianceK,
        groupOfArea,
        totals);
  }

  public RobustOptions withDistribution(
      PopulationUnits units, double[] probabilities, double[] thresholds) {
    return new RobustOptions(
        correction,
        k,
        correctionK,
        probabilities,
        thresholds,
        logBootstrap,
        Optional.of(units),
        varianceK,
        groupOfArea,
        totals);
  }

  public RobustOptions withLogBootstrap(PopulationUnits units) {
    return new RobustOptions(
        correction,
        k,
        correctionK,
        probabilities,
        thresholds,
        true,
        Optional.of(units),
        varianceK,
        groupOfArea,
        totals);
  }
}
