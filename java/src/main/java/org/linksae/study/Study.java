package org.linksae.study;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.resampling.Replicates;
import org.linksae.unit.UnitFit;

/** Runs estimators on the same simulated samples, and measures their errors. */
public final class Study {
  /**
   * One entrant's results over the replicates in which it succeeded.
   *
   * @param measures {@link ErrorMoments#measures} of each area, then of all sampled areas, then of
   *     all unsampled ones, then of the nation
   * @param parameters the mean and its standard error for each coefficient, the area and unit
   *     variance, and the mismatch rate
   * @param cause why it failed on the first replicate, if it failed on all
   */
  public record Result(
      double[][] measures, double[][] parameters, int failures, int warnings, String cause) {}

  private final StudyDesign design;
  private final List<Entrant> entrants;
  private final int[][] areaSets;
  private final int parameterCount;

  /** An entrant's terms: success and warning, then those of each set, then of each parameter. */
  private final int entrantWidth;

  /** To judge the nation, every entrant must have one group that holds all areas. */
  public Study(
      StudyDesign design, List<Entrant> entrants, int coefficientCount, boolean judgesNation) {
    this.design = design;
    this.entrants = entrants;
    int[] sizes = design.sampleSizes();
    areaSets = new int[sizes.length + 3][];
    Arrays.setAll(areaSets, area -> new int[] {area});
    areaSets[sizes.length] = IntStream.range(0, sizes.length).filter(a -> sizes[a] > 0).toArray();
    areaSets[sizes.length + 1] =
        IntStream.range(0, sizes.length).filter(a -> sizes[a] == 0).toArray();
    areaSets[sizes.length + 2] = judgesNation ? new int[] {sizes.length} : new int[0];
    parameterCount = coefficientCount + 3;
    entrantWidth = parameterAt(parameterCount);
  }

  private static int setAt(int set) {
    return 2 + set * ErrorMoments.WIDTH;
  }

  private int parameterAt(int parameter) {
    return setAt(areaSets.length) + parameter * ErrorMoments.ratioWidth();
  }

  /** The first entrant says what is estimated, and efficiency is measured against it. */
  public List<Result> run(int replicates, long seed, Execution execution) {
    Execution serial = execution.serial();
    double[] means =
        new Replicates(replicates, seed, execution)
            .average(
                Math.multiplyExact(entrantWidth, entrants.size()),
                () -> (index, random, values) -> replicate(random, values, serial))
            .values();
    List<Result> results = new ArrayList<>();
    for (int entrant = 0; entrant < entrants.size(); entrant++) {
      int at = entrant * entrantWidth;
      double[][] measures = new double[areaSets.length][];
      Arrays.setAll(measures, set -> ErrorMoments.measures(means, at + setAt(set), replicates));
      double[][] parameters = new double[parameterCount][];
      Arrays.setAll(parameters, k -> ErrorMoments.ratio(means, at + parameterAt(k), replicates));
      int failures = replicates - (int) Math.round(means[at] * replicates);
      int warnings = (int) Math.round(means[at + 1] * replicates);
      String cause = failures < replicates ? "" : cause(entrants.get(entrant), seed, serial);
      results.add(new Result(measures, parameters, failures, warnings, cause));
    }
    return results;
  }

  private boolean replicate(RandomStream random, double[] values, Execution execution) {
    StudyDesign.Draw draw = design.draw(random);
    long seed = random.nextLong();
    double[] truth = draw.register().truth(entrants.get(0).estimator());
    double[] reference = NewVectors.filled(areaSets.length, Double.NaN);
    for (int entrant = 0; entrant < entrants.size(); entrant++) {
      Optional<UnitFit> fitted = attempt(entrants.get(entrant), draw, seed, execution);
      if (fitted.isEmpty()) {
        continue;
      }
      UnitFit outcome = fitted.get();
      int at = entrant * entrantWidth;
      values[at] = 1;
      boolean warned =
          !outcome.status().notices().isEmpty() || outcome.status().failedReplicates() > 0;
      values[at + 1] = warned ? 1 : 0;
      for (int set = 0; set < areaSets.length; set++) {
        if (entrant == 0) {
          reference[set] = ErrorMoments.squaredError(outcome.estimates(), truth, areaSets[set]);
        }
        if (areaSets[set].length > 0) {
          ErrorMoments.record(
              outcome.estimates(), truth, areaSets[set], reference[set], values, at + setAt(set));
        }
      }
      double[] parameters = Arrays.copyOf(outcome.coefficients().values(), parameterCount);
      parameters[parameterCount - 3] = outcome.areaVariance();
      parameters[parameterCount - 2] = outcome.unitVariance();
      parameters[parameterCount - 1] =
          outcome
              .mismatch()
              .filter(rates -> rates.parameters().values().length > 0)
              .map(
                  rates ->
                      Arrays.stream(rates.mismatch())
                          .filter(Double::isFinite)
                          .average()
                          .orElse(Double.NaN))
              .orElse(Double.NaN);
      for (int k = 0; k < parameterCount; k++) {
        ErrorMoments.put(parameters[k], 1, values, at + parameterAt(k));
      }
    }
    return true;
  }

  private static UnitFit fit(
      Entrant entrant, StudyDesign.Draw draw, long seed, Execution execution) {
    StudyDesign.Draw seen = draw.seenBy(entrant);
    UnitEstimator<?> estimator =
        entrant.estimator().over(draw.register().covariates, draw.register().area);
    return (entrant.weighted() ? estimator.weighted(seen.linked().weights()) : estimator)
        .fit(
            seen.data(),
            entrant.linkage().linkage(seen),
            entrant.settings().withSeed(seed),
            execution);
  }

  private static Optional<UnitFit> attempt(
      Entrant entrant, StudyDesign.Draw draw, long seed, Execution execution) {
    try {
      return Optional.of(fit(entrant, draw, seed, execution))
          .filter(outcome -> outcome.status().converged())
          .filter(outcome -> Vectors.allFinite(outcome.estimates().estimate()));
    } catch (LinksaeException unusableSample) {
      return Optional.empty();
    }
  }

  private String cause(Entrant entrant, long seed, Execution execution) {
    try {
      fit(entrant, design.draw(new RandomStream(seed, 0)), seed, execution);
      return "It did not converge.";
    } catch (LinksaeException cause) {
      return String.valueOf(cause.getMessage()).replace("{columns}", "see the formula");
    }
  }
}
