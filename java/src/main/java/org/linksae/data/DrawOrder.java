package org.linksae.data;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.linksae.Internal;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.SortOrder;
import org.linksae.numeric.Vectors;

/**
 * The order in which a bootstrap hands out random numbers. It depends on the data alone, so that a
 * seed gives the same result whatever the order of the rows or the labels of the areas.
 *
 * @param areas every area of the sample or the population
 * @param units every unit; an area's units keep the range {@code [start, end)} of the sample
 */
@Internal
public record DrawOrder(int[] areas, int[] units) {
  /** Orders units by response, and areas by size and then by their responses. */
  public static DrawOrder of(UnitData data, double[] coefficients) {
    Sample sample = data.sample();
    double[] response = sample.response();
    double[] fitted = sample.covariates().predict(coefficients);
    int areaCount = Math.max(sample.areaCount(), data.areaCount());
    int[] units = new int[sample.size()];
    for (int area = 0; area < areaCount; area++) {
      orderUnits(response, fitted, sample.start(area), sample.end(area), units);
    }
    double[] ordered = NewVectors.pick(response, units);
    double[] synthetic = Arrays.copyOf(data.means().predict(coefficients), areaCount);
    Comparator<Integer> byData =
        Comparator.<Integer>comparingDouble(area -> area < data.areaCount() ? data.size(area) : 0)
            .thenComparing(
                (a, b) ->
                    Arrays.compare(
                        ordered,
                        sample.start(a),
                        sample.end(a),
                        ordered,
                        sample.start(b),
                        sample.end(b)))
            .thenComparingDouble(area -> synthetic[area])
            .thenComparingDouble(area -> Vectors.sum(fitted, sample.start(area), sample.end(area)));
    int[] areas =
        IntStream.range(0, areaCount).boxed().sorted(byData).mapToInt(area -> area).toArray();
    return new DrawOrder(areas, units);
  }

  /** A fast sort settles all but the runs of nearly tied responses. */
  private static void orderUnits(
      double[] response, double[] fitted, int from, int to, int[] units) {
    if (from == to) {
      return;
    }
    System.arraycopy(SortOrder.of(response, from, to), 0, units, from, to - from);
    double tie = 1e-9 * (response[units[to - 1]] - response[units[from]]);
    int first = from;
    for (int end = from + 1; end <= to; end++) {
      if (end == to || response[units[end]] - response[units[end - 1]] > tie) {
        orderExactly(response, fitted, first, end, units);
        first = end;
      }
    }
  }

  private static void orderExactly(
      double[] response, double[] fitted, int from, int to, int[] units) {
    if (to - from < 2) {
      return;
    }
    Integer[] range = new Integer[to - from];
    Arrays.setAll(range, index -> units[from + index]);
    Arrays.sort(
        range,
        (a, b) ->
            response[a] == response[b]
                ? Double.compare(fitted[a], fitted[b])
                : Double.compare(response[a], response[b]));
    for (int index = 0; index < range.length; index++) {
      units[from + index] = range[index];
    }
  }
}
