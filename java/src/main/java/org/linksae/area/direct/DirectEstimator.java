package org.linksae.area.direct;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.numeric.Vectors;

/**
 * Weighted means or totals of areas, from a stratified sample of units drawn with replacement. An
 * area is a domain, and its variance is that of the linearised estimator.
 */
public final class DirectEstimator {
  private DirectEstimator() {}

  /** Each unit's response, positive weight, and zero-based area and stratum. */
  public record Units(double[] response, double[] weight, int[] area, int[] stratum) {
    public Units {
      LinksaeException.require(
          weight.length == response.length
              && area.length == response.length
              && stratum.length == response.length,
          "The responses, weights, areas and strata differ in length.");
      LinksaeException.require(
          Vectors.allFinite(response)
              && Vectors.allFinite(weight)
              && Arrays.stream(weight).allMatch(value -> value > 0),
          "The responses must be finite, and the weights finite and positive.");
    }
  }

  /**
   * The estimates, and each area's sum of weights. The variance is NaN where an area has one unit,
   * or a unit that is alone in its stratum.
   */
  public record Result(AreaEstimates estimates, double[] sizes) {}

  public static Result estimate(Units units, boolean totals, double level) {
    int count = Arrays.stream(units.area()).max().orElse(-1) + 1;
    double[] sizes = new double[count];
    double[] estimate = new double[count];
    double[] first = new double[count];
    int[] sampled = new int[count];
    // Sums are taken about an area's first response, so that equal responses give a variance of 0.
    for (int unit = 0; unit < units.area().length; unit++) {
      int area = units.area()[unit];
      if (sampled[area]++ == 0 && !totals) {
        first[area] = units.response()[unit];
      }
      sizes[area] += units.weight()[unit];
      estimate[area] += units.weight()[unit] * (units.response()[unit] - first[area]);
    }
    if (!totals) {
      Arrays.setAll(estimate, area -> first[area] + estimate[area] / sizes[area]);
    }
    double[] scores = new double[units.area().length];
    Arrays.setAll(
        scores,
        unit -> {
          int area = units.area()[unit];
          double value = units.response()[unit];
          return units.weight()[unit] * (totals ? value : (value - estimate[area]) / sizes[area]);
        });
    double[] variance = variances(units, scores, count);
    Arrays.setAll(variance, area -> sampled[area] > 1 ? variance[area] : Double.NaN);
    return new Result(AreaEstimates.withNormalIntervals(estimate, variance, level), sizes);
  }

  /** Sums n / (n - 1) sum((z - mean(z))^2) over strata, where z is zero outside the area. */
  private static double[] variances(Units units, double[] scores, int count) {
    int[] stratumSizes = new int[Arrays.stream(units.stratum()).max().orElse(-1) + 1];
    Map<Long, Cell> cells = new HashMap<>();
    List<Cell> inOrder = new ArrayList<>();
    for (int unit = 0; unit < scores.length; unit++) {
      int area = units.area()[unit];
      int stratum = units.stratum()[unit];
      stratumSizes[stratum]++;
      Cell cell =
          cells.computeIfAbsent((long) stratum * count + area, key -> new Cell(area, stratum));
      if (cell.count == 0) {
        inOrder.add(cell);
      }
      cell.add(scores[unit]);
    }
    double[] variance = new double[count];
    for (Cell cell : inOrder) {
      double size = stratumSizes[cell.stratum];
      double squares = cell.squares + cell.mean * cell.mean * cell.count * (1 - cell.count / size);
      variance[cell.area] += size > 1 ? squares * size / (size - 1) : Double.NaN;
    }
    return variance;
  }

  /** The running mean and centred sum of squares of an area's units in one stratum. */
  private static final class Cell {
    final int area;
    final int stratum;
    int count;
    double mean;
    double squares;

    Cell(int area, int stratum) {
      this.area = area;
      this.stratum = stratum;
    }

    void add(double value) {
      double gap = value - mean;
      count++;
      mean += gap / count;
      squares += gap * (value - mean);
    }
  }
}
