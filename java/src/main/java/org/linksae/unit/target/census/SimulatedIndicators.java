package org.linksae.unit.target.census;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.linksae.LinksaeException;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.SortOrder;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.ebp.Indicator;

/**
 * Monte Carlo for the indicators without a closed form, in an area or a group of areas. They need
 * all of its units at once, since they are no sums over areas. Threads may share an instance.
 */
final class SimulatedIndicators {
  static final int BATCH_VALUES = 500_000;

  /** A replicate makes few draws, and takes what they add to its squared error out again. */
  private static final int REPLICATE_DRAWS = 8;

  /** The mean, variance and range of each indicator over the draws. */
  private record Summary(double[] means, double[] variances, double[] least, double[] most) {
    Summary(int width) {
      this(
          new double[width],
          new double[width],
          NewVectors.filled(width, Double.POSITIVE_INFINITY),
          NewVectors.filled(width, Double.NEGATIVE_INFINITY));
    }
  }

  private static final Summary NOTHING = new Summary(0);

  private final List<Indicator> indicators;
  private final int draws;
  private final Execution execution;

  /** The caller's own function always gets every unit. */
  final boolean needsEveryUnit;

  SimulatedIndicators(IndicatorSet wanted, Execution execution) {
    indicators = wanted.simulated();
    draws = wanted.draws();
    this.execution = execution;
    needsEveryUnit = indicators.stream().anyMatch(one -> one.function().isPresent());
  }

  /**
   * Returns the means over the draws. One that does not exist is NaN: that of a quantile which
   * reaches the ceiling of the responses, or of a ratio whose denominator may be zero.
   */
  <A> double[] estimates(List<A> areas, Function<A, AreaSimulation> predicted, double ceiling) {
    Summary drawn = run(draws, areas, predicted);
    double[] means = drawn.means();
    for (int k = 0; k < means.length; k++) {
      Indicator.Kind kind = indicators.get(k).kind();
      if ((kind == Indicator.Kind.QUANTILE && drawn.most()[k] >= ceiling)
          || (kind == Indicator.Kind.QUINTILE_SHARE && drawn.least()[k] < 0)) {
        means[k] = Double.NaN;
      }
    }
    return means;
  }

  /** Returns each indicator's error in a replicate, and what is to be added to its square. */
  <A> double[][] errors(
      List<A> areas, Function<A, AreaSimulation> predicted, Function<A, AreaSimulation> actual) {
    Summary drawn = run(REPLICATE_DRAWS, areas, predicted);
    Vectors.addScaled(-1, run(1, areas, actual).means(), drawn.means());
    Vectors.scale(1.0 / draws - 1.0 / REPLICATE_DRAWS, drawn.variances());
    return new double[][] {drawn.means(), drawn.variances()};
  }

  private <A> Summary run(int count, List<A> areas, Function<A, AreaSimulation> simulation) {
    if (indicators.isEmpty()) {
      return NOTHING;
    }
    Summary summary = new Summary(indicators.size());
    List<AreaSimulation> parts = areas.stream().map(simulation).toList();
    long size = parts.stream().mapToLong(part -> part.size).sum();
    if (size > 1_000_000_000) {
      throw new LinksaeException(
          "There are too many units to simulate at once in {areas}.",
          parts.stream().mapToInt(part -> part.area).toArray());
    }
    double units = parts.stream().mapToDouble(part -> part.units).sum();
    double[] weights = new double[(int) size];
    int batch = Math.max(1, BATCH_VALUES / weights.length);
    for (int done = 0; done < count; done += batch) {
      double[][] values = new double[Math.min(batch, count - done)][weights.length];
      double[][] results = new double[indicators.size()][values.length];
      for (int draw = 0; draw < values.length; draw++) {
        int at = 0;
        for (AreaSimulation part : parts) {
          execution.checkpoint();
          part.draw(values[draw], weights, at);
          at += (int) part.size;
        }
        addSorted(values[draw], weights, units, results, draw);
      }
      for (int k = 0; k < results.length; k++) {
        double[] own = results[k];
        double[] result =
            indicators.get(k).function().map(f -> f.apply(values, weights)).orElse(own);
        add(result, done, count, summary, k);
      }
    }
    return summary;
  }

  private static void add(double[] result, int done, int count, Summary summary, int k) {
    for (int draw = 0; draw < result.length; draw++) {
      double gap = result[draw] - summary.means()[k];
      summary.means()[k] += gap / (done + draw + 1);
      summary.variances()[k] += gap * (result[draw] - summary.means()[k]) / Math.max(1, count - 1);
      summary.least()[k] = Math.min(summary.least()[k], result[draw]);
      summary.most()[k] = Math.max(summary.most()[k], result[draw]);
    }
  }

  private void addSorted(
      double[] values, double[] weights, double units, double[][] results, int draw) {
    int[] order = new int[0];
    for (int k = 0; k < results.length; k++) {
      Indicator indicator = indicators.get(k);
      if (indicator.function().isEmpty()) {
        order = order.length == 0 ? SortOrder.of(values, 0, values.length) : order;
        results[k][draw] =
            indicator.kind() == Indicator.Kind.QUINTILE_SHARE && units > values.length
                ? dividedQuintileShare(values, weights, units, order)
                : indicator.ofSorted(values, weights, order);
      }
    }
  }

  /** Where a value stands for many units, the one at a quintile lies on both sides of it. */
  private static double dividedQuintileShare(
      double[] values, double[] weights, double units, int[] order) {
    double unitWeight = Arrays.stream(weights).sum() / units;
    double low = (Math.floor(units / 5) + 1) * unitWeight;
    double high = (Math.floor(4 * units / 5) + 1) * unitWeight;
    double below = 0;
    double bottom = 0;
    double top = 0;
    for (int point : order) {
      bottom += values[point] * Math.max(0, Math.min(weights[point], low - below));
      below += weights[point];
      top += values[point] * Math.max(0, Math.min(weights[point], below - high));
    }
    return top / bottom;
  }
}
