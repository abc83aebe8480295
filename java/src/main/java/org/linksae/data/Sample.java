package org.linksae.data;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.numeric.Basis;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * An immutable sample of units. Inside, units are grouped by area and covariates are in an
 * orthonormal {@link Basis}; a "row" is a unit's place in the caller's order.
 */
public final class Sample {
  private final double[] response;
  private final Covariates covariates;
  private final Basis basis;
  private final int[] starts;
  private final int[] rowOfUnit;
  private final double[] fittedParameters;

  private Sample(
      double[] response,
      Covariates covariates,
      Basis basis,
      int[] starts,
      int[] rowOfUnit,
      double... fittedParameters) {
    this.fittedParameters = fittedParameters;
    this.response = response;
    this.covariates = covariates;
    this.basis = basis;
    this.starts = starts;
    this.rowOfUnit = rowOfUnit;
  }

  /**
   * Copies a sample given in any row order.
   *
   * @param area each row's area, as an index into the {@link Population}; an index past its end is
   *     an area that helps the fit but gets no estimate
   */
  public static Sample of(double[] response, Covariates covariates, int[] area) {
    LinksaeException.require(
        response.length == area.length && covariates.rows() == area.length,
        "The response, covariates and areas differ in length.");
    LinksaeException.require(
        Vectors.allFinite(response), "The response has missing or infinite values.");
    covariates.requireFinite("sample");
    int[] starts = startsOf(area);
    int[] rowOfUnit = grouped(area, starts);
    Basis.Orthonormal design = Basis.of(covariates.matrix(), rowOfUnit);
    LinksaeException.require(
        !Vectors.isConstant(response), "The response is constant, so there is nothing to model.");

    return new Sample(
        NewVectors.pick(response, rowOfUnit),
        new Covariates(design.matrix(), NewVectors.pick(covariates.offset(), rowOfUnit)),
        design.basis(),
        starts,
        rowOfUnit);
  }

  private static int[] startsOf(int[] area) {
    int areaCount = 0;
    for (int code : area) {
      LinksaeException.require(code >= 0, "An area index is negative.");
      areaCount = Math.max(areaCount, code + 1);
    }
    int[] starts = new int[areaCount + 1];
    for (int code : area) {
      starts[code + 1]++;
    }
    int sampledAreas = 0;
    for (int code = 0; code < areaCount; code++) {
      sampledAreas += Integer.signum(starts[code + 1]);
      starts[code + 1] += starts[code];
    }
    LinksaeException.require(
        sampledAreas > 1, "The sample lies in a single area; the model needs at least two.");
    return starts;
  }

  /** Returns the rows in the order of their areas. */
  private static int[] grouped(int[] area, int[] starts) {
    int[] next = starts.clone();
    int[] rows = new int[area.length];
    for (int row = 0; row < area.length; row++) {
      rows[next[area[row]]++] = row;
    }
    return rows;
  }

  /** Returns the number of units. */
  public int size() {
    return response.length;
  }

  /** Returns the number of units in an area, which is zero for any area without sample. */
  public int count(int area) {
    return end(area) - start(area);
  }

  /** Returns the number of areas that have a sample. */
  public int sampledAreas() {
    return (int) IntStream.range(0, areaCount()).filter(area -> count(area) > 0).count();
  }

  /** Returns one more than the highest sampled area. */
  @Internal
  public int areaCount() {
    return starts.length - 1;
  }

  /** Returns the area's first unit. */
  @Internal
  public int start(int area) {
    return starts[Math.min(area, areaCount())];
  }

  /** Returns one more than the area's last unit. */
  @Internal
  public int end(int area) {
    return start(area + 1);
  }

  /** Returns the sum of values, given by unit, over an area. */
  @Internal
  public double sum(int area, double[] values) {
    return Vectors.sum(values, start(area), end(area));
  }

  @Internal
  public double dot(int area, double[] a, double[] b) {
    return Vectors.dot(a, b, start(area), end(area));
  }

  /** Returns an area's weighted total of each column. */
  @Internal
  public double[] totals(int area, double[] weights, double[][] columns) {
    double[] totals = new double[columns.length];
    for (int k = 0; k < totals.length; k++) {
      totals[k] = dot(area, weights, columns[k]);
    }
    return totals;
  }

  /** Returns an area's weighted total of each covariate. */
  @Internal
  public double[] totals(int area, double[] weights, Covariates byUnit) {
    return byUnit.matrix().totals(weights, start(area), end(area));
  }

  /** Returns the coefficients of ordinary least squares, which the basis makes plain means. */
  @Internal
  public double[] leastSquares() {
    double[] fit = covariates.matrix().totals(NewVectors.difference(response, covariates.offset()));
    Vectors.scale(1.0 / size(), fit);
    return fit;
  }

  /** Returns an area's total of each covariate. */
  @Internal
  public double[] totals(int area) {
    return covariates.matrix().sums(start(area), end(area));
  }

  /** Returns the response by unit. The array is shared: do not change it. */
  @Internal
  public double[] response() {
    return response;
  }

  /** Returns the covariates by unit, in the basis. */
  @Internal
  public Covariates covariates() {
    return covariates;
  }

  @Internal
  public Basis basis() {
    return basis;
  }

  /** Returns the same design with another response, given by unit and not copied. */
  @Internal
  public Sample withResponse(double[] byUnit) {
    return new Sample(byUnit, covariates, basis, starts, rowOfUnit);
  }

  /**
   * Returns this sample with the parameters that an estimator fitted to it before. It has the
   * effect of {@link Settings#withFitted}, which takes them by name.
   */
  public Sample withFittedParameters(double[] parameters) {
    return new Sample(response, covariates, basis, starts, rowOfUnit, parameters.clone());
  }

  /** Returns the parameters of an earlier fit, or an empty array. */
  @Internal
  public double[] fittedParameters() {
    return fittedParameters;
  }

  /** Returns this sample with further rows after its own. Their covariates are in its basis. */
  @Internal
  public Sample withMore(double[] moreResponse, Covariates more, int[] moreArea) {
    int[] area = new int[size() + moreArea.length];
    for (int code = 0; code < areaCount(); code++) {
      Arrays.fill(area, start(code), end(code), code);
    }
    System.arraycopy(moreArea, 0, area, size(), moreArea.length);
    int[] allStarts = startsOf(area);
    int[] order = grouped(area, allStarts);
    double[][] columns = new double[covariates.width()][];
    Arrays.setAll(columns, k -> NewVectors.joined(covariates.columns()[k], more.columns()[k]));
    return new Sample(
        NewVectors.pick(NewVectors.joined(response, moreResponse), order),
        new Covariates(columns, NewVectors.joined(covariates.offset(), more.offset())).pick(order),
        basis,
        allStarts,
        Arrays.stream(order).map(place -> place < size() ? rowOfUnit[place] : place).toArray());
  }

  @Internal
  public int rowOf(int unit) {
    return rowOfUnit[unit];
  }

  /** Reorders values from the caller's rows to units. */
  @Internal
  public double[] toUnits(double[] byRow) {
    requireOneForEachRow(byRow.length);
    return NewVectors.pick(byRow, rowOfUnit);
  }

  @Internal
  public int[] toUnits(int[] byRow) {
    requireOneForEachRow(byRow.length);
    int[] byUnit = new int[size()];
    for (int unit = 0; unit < byUnit.length; unit++) {
      byUnit[unit] = byRow[rowOfUnit[unit]];
    }
    return byUnit;
  }

  /** Reorders values from units to the caller's rows. */
  @Internal
  public double[] toRows(double[] byUnit) {
    double[] byRow = new double[size()];
    for (int unit = 0; unit < byRow.length; unit++) {
      byRow[rowOfUnit[unit]] = byUnit[unit];
    }
    return byRow;
  }

  private void requireOneForEachRow(int length) {
    LinksaeException.require(length == size(), "Give one value for each row of the sample.");
  }
}
