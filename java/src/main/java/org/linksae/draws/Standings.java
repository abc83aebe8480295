package org.linksae.draws;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Range;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.resampling.Execution;

/** Where each true value stands: among the others, or against a threshold. */
public final class Standings {
  /** A standard normal value lies beyond this with a probability below 1e-18. */
  private static final double FAR = 9;

  private Standings() {}

  /**
   * Returns the rank of each estimate within its set, with the MSE and interval of the true rank
   * from so many draws. The lowest value has rank 1, and equal values share their least rank.
   *
   * @param set each row's, such as its year; negative for a row that is to have no rank. A row
   *     without an MSE has none either.
   * @param level that of the estimates' own intervals, which the ranks' then have too
   */
  public static AreaEstimates ranks(
      AreaEstimates estimates, int[] set, int count, double level, long seed, Execution execution) {
    Draws draws = Draws.of(estimates, seed);
    double[] values = draws.estimates();
    LinksaeException.require(set.length == values.length, "Give each row its set.");
    int[][] sets =
        IntStream.range(0, set.length)
            .filter(row -> set[row] >= 0 && Double.isFinite(values[row] + estimates.mse()[row]))
            .boxed()
            .collect(Collectors.groupingBy(row -> set[row]))
            .values()
            .stream()
            .map(rows -> rows.stream().mapToInt(Integer::intValue).toArray())
            .toArray(int[][]::new);
    Derived.Quantities ranking =
        batch -> {
          double[][] ranks = new double[batch.length][];
          execution.forEach(batch.length, draw -> ranks[draw] = ranks(batch[draw], sets));
          return ranks;
        };
    AreaEstimates drawn = Derived.of(draws, ranking, count, level, level, execution);
    double[] ranks = ranks(values, sets);
    double[] mse = new double[ranks.length];
    Arrays.setAll(mse, row -> drawn.mse()[row] + Math.pow(drawn.estimate()[row] - ranks[row], 2));
    return new AreaEstimates(ranks, mse, drawn.lower(), drawn.upper());
  }

  private static double[] ranks(double[] values, int[][] sets) {
    double[] ranks = NewVectors.filled(values.length, Double.NaN);
    for (int[] rows : sets) {
      double[] sorted = NewVectors.pick(values, rows);
      Arrays.sort(sorted);
      for (int row : rows) {
        ranks[row] = 1 + countBelow(sorted, values[row]);
      }
    }
    return ranks;
  }

  private static int countBelow(double[] sorted, double value) {
    int from = 0;
    for (int length = sorted.length; length > 1; length -= length / 2) {
      from += sorted[from + length / 2 - 1] < value ? length / 2 : 0;
    }
    return from;
  }

  /**
   * Returns the probability that each true value lies above the threshold, or NaN without an MSE.
   * It is the share of endlessly many {@link Draws}: these rise with a standard normal value, so it
   * is the normal tail from the value at which they pass the threshold.
   */
  public static double[] exceedance(AreaEstimates estimates, double threshold) {
    LinksaeException.require(Double.isFinite(threshold), "The threshold must be a finite number.");
    Range range = estimates.range();
    double[] chances = new double[estimates.estimate().length];
    Arrays.setAll(
        chances,
        row ->
            above(
                Marginal.of(
                    estimates.estimate()[row],
                    estimates.mse()[row],
                    range.least(row),
                    range.most(row)),
                threshold));
    return chances;
  }

  /** Bisects, since a marginal may be flat at the threshold. */
  private static double above(DoubleUnaryOperator marginal, double threshold) {
    double low = -FAR;
    double high = FAR;
    if (Double.isNaN(marginal.applyAsDouble(0))) {
      return Double.NaN;
    }
    while (high - low > 1e-10) {
      double middle = (low + high) / 2;
      if (marginal.applyAsDouble(middle) > threshold) {
        high = middle;
      } else {
        low = middle;
      }
    }
    return high == FAR ? 0 : Normal.distribution(-high);
  }
}
