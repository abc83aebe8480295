package org.linksae.draws;

import java.util.Arrays;
import java.util.Optional;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;

/**
 * Functions of the true values, such as differences, ranks and ratios. The estimate is the mean
 * over draws, which for a function that is 0 or 1 is a probability. For a linear function it is the
 * function of the estimates, of which that mean is only a noisy copy. All of a result is NaN if the
 * function is not finite in some draw.
 */
public final class Derived {
  /** A function is linear if it misses its mean at the mean draw by less than this spread. */
  private static final double LINEAR = 1e-6;

  /** The function. Only the calling thread uses it. */
  public interface Quantities {
    /** Takes several sets of true values, and returns equally many results for each. */
    double[][] of(double[][] values);
  }

  private final Quantities quantities;
  private final double[] atEstimates;
  private final double[] meanDraw;
  private final double[] means;
  private final double[] squares;
  private final Tails[] tails;
  private int seen;

  private Derived(Quantities quantities, double[] estimates, int rank) {
    this.quantities = quantities;
    atEstimates = quantities.of(new double[][] {estimates})[0];
    meanDraw = new double[estimates.length];
    means = new double[atEstimates.length];
    squares = new double[means.length];
    tails = new Tails[means.length];
    Arrays.setAll(tails, k -> new Tails(rank));
  }

  /**
   * Returns the results from so many draws, with intervals from their order statistics.
   *
   * @param ownLevel that of the intervals of the estimates that are drawn
   * @throws LinksaeException if the draws are too few for the level
   */
  public static AreaEstimates of(
      Draws draws,
      Quantities quantities,
      int count,
      double level,
      double ownLevel,
      Execution execution) {
    // A new draw falls below the one of rank r with the probability r / (n + 1).
    int rank = (int) ((count + 1.0) * (1 - level) / 2 + 1e-9);
    LinksaeException.require(
        level > 0 && level < 1 && rank > 0,
        "An interval at this level needs at least "
            + (long) Math.ceil(2 / (1 - level) - 1 - 1e-9)
            + " draws. Raise `n`.");
    Derived derived = new Derived(quantities, draws.estimates(), rank);
    Optional<Draws> widened = draws.widened(ownLevel);
    draws.forEachBatch(
        count,
        execution,
        batch -> {
          double[][] results = derived.evaluate(batch);
          derived.addMoments(batch, results);
          if (widened.isEmpty()) {
            derived.addTails(results);
          }
        });
    if (widened.isPresent()) {
      widened
          .get()
          .forEachBatch(count, execution, batch -> derived.addTails(derived.evaluate(batch)));
    }
    return derived.result();
  }

  private double[][] evaluate(double[][] batch) {
    double[][] results = quantities.of(batch);
    LinksaeException.require(
        results.length == batch.length
            && Arrays.stream(results).allMatch(one -> one.length == means.length),
        "The function must return equally many values for every draw.");
    return results;
  }

  private void addMoments(double[][] batch, double[][] results) {
    for (int draw = 0; draw < batch.length; draw++) {
      double share = 1.0 / ++seen;
      for (int row = 0; row < meanDraw.length; row++) {
        meanDraw[row] += share * (batch[draw][row] - meanDraw[row]);
      }
      for (int k = 0; k < means.length; k++) {
        double gap = results[draw][k] - means[k];
        means[k] += share * gap;
        squares[k] += gap * (results[draw][k] - means[k]);
      }
    }
  }

  private void addTails(double[][] results) {
    for (int k = 0; k < tails.length; k++) {
      for (double[] result : results) {
        tails[k].add(result[k]);
        squares[k] = Double.isNaN(result[k]) ? Double.NaN : squares[k];
      }
    }
  }

  private AreaEstimates result() {
    double[] atMean = evaluate(new double[][] {meanDraw})[0];
    AreaEstimates result = AreaEstimates.blank(means.length);
    for (int k : NewVectors.which(means.length, at -> Double.isFinite(squares[at]))) {
      double variance = squares[k] / seen;
      double tolerance = LINEAR * Math.sqrt(variance) + 1e-12 * Math.abs(means[k]);
      boolean isLinear = variance > 0 && Math.abs(atMean[k] - means[k]) <= tolerance;
      result.estimate()[k] = isLinear ? atEstimates[k] : means[k];
      result.mse()[k] = variance + Math.pow(means[k] - result.estimate()[k], 2);
      result.lower()[k] = tails[k].lower();
      result.upper()[k] = tails[k].upper();
    }
    return result;
  }
}
