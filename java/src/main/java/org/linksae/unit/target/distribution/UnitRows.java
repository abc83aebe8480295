package org.linksae.unit.target.distribution;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;

/** A population's units grouped by area, in the basis of a sample. */
public final class UnitRows {
  private final Covariates rows;
  private final int[][] rowsOfArea;

  public UnitRows(UnitData data, Covariates rows, int[] area) {
    this.rows = rows.in(data.sample().basis());
    int[] counts = new int[data.areaCount()];
    for (int code : area) {
      LinksaeException.require(code < counts.length, "A unit lies in no area of the population.");
      counts[code]++;
    }
    LinksaeException.require(
        IntStream.range(0, counts.length).allMatch(code -> counts[code] == data.size(code)),
        "The population's units and its area sizes disagree.");
    rowsOfArea = Arrays.stream(counts).mapToObj(int[]::new).toArray(int[][]::new);
    for (int row = 0; row < area.length; row++) {
      rowsOfArea[area[row]][--counts[area[row]]] = row;
    }
  }

  /**
   * Returns x'b for the area's unsampled units, in ascending order. Nothing says which rows were
   * sampled, so each sampled unit strikes out the row whose x'b is nearest to its own.
   */
  public double[] unsampled(Sample sample, int area, double[] coefficients) {
    double[] all = new double[rowsOfArea[area].length];
    Arrays.setAll(all, index -> rows.predict(rowsOfArea[area][index], coefficients));
    Arrays.sort(all);
    double[] sampled = new double[sample.count(area)];
    Arrays.setAll(
        sampled, index -> sample.covariates().predict(sample.start(area) + index, coefficients));
    Arrays.sort(sampled);
    double[] rest = new double[all.length - sampled.length];
    int kept = 0;
    int place = 0;
    for (double value : sampled) {
      while (kept < rest.length && all[place + 1] - value < value - all[place]) {
        rest[kept++] = all[place++];
      }
      place++;
    }
    System.arraycopy(all, place, rest, kept, rest.length - kept);
    return rest;
  }
}
