package org.linksae.area.effect;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.numeric.Basis;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;

/**
 * Moran's I of regression residuals, with its exact mean and variance where the errors are
 * independent and normal (Cliff and Ord, 1981).
 */
public record MoranTest(double statistic, double mean, double variance) {
  /**
   * Tests the residuals of the weighted least squares fit of y on the covariates.
   *
   * @param variances of each area's y about its regression
   */
  public static MoranTest of(
      double[] y, double[] variances, Covariates covariates, Neighbours neighbours) {
    int size = y.length;
    LinksaeException.require(
        variances.length == size && covariates.rows() == size && neighbours.areas() == size,
        "The values, variances, covariates and neighbours differ in their areas.");
    long linked =
        IntStream.range(0, size).filter(area -> neighbours.linksOf(area).length > 0).count();
    LinksaeException.require(linked > 0, "No two areas with a direct estimate are neighbours.");
    double[][] basis =
        Arrays.stream(covariates.columns())
            .map(column -> standardised(column, variances))
            .toArray(double[][]::new);
    Basis.orthonormalise(basis);
    double[] residuals = standardised(NewVectors.difference(y, covariates.offset()), variances);
    for (double[] column : basis) {
      Vectors.scale(1 / Math.sqrt(size), column);
      Vectors.addScaled(-Vectors.dot(column, residuals), column, residuals);
    }
    // With S = (W + W') / 2 and M = I - U U', these are tr(M S) and tr(M S M S).
    double trace = 0;
    double traceOfSquare = traceOfSquare(neighbours);
    for (double[] column : basis) {
      double[] lagged = symmetricLag(neighbours, column);
      trace -= Vectors.dot(column, lagged);
      traceOfSquare -= 2 * Vectors.dot(lagged, lagged);
      for (double[] other : basis) {
        traceOfSquare += Math.pow(Vectors.dot(other, lagged), 2);
      }
    }
    double factor = (double) size / linked;
    double freedom = size - basis.length;
    double mean = factor * trace / freedom;
    return new MoranTest(
        factor
            * Vectors.dot(residuals, symmetricLag(neighbours, residuals))
            / Vectors.dot(residuals, residuals),
        mean,
        factor * factor * (2 * traceOfSquare + trace * trace) / (freedom * (freedom + 2))
            - mean * mean);
  }

  /** Returns the statistic less its mean, over its standard deviation. */
  public double z() {
    return (statistic - mean) / Math.sqrt(variance);
  }

  /** Returns the normal p-value against positive correlation. */
  public double pGreater() {
    return Normal.distribution(-z());
  }

  /** Returns the normal p-value against negative correlation. */
  public double pLess() {
    return Normal.distribution(z());
  }

  public double pTwoSided() {
    return 2 * Math.min(pGreater(), pLess());
  }

  private static double[] standardised(double[] values, double[] variances) {
    return IntStream.range(0, values.length)
        .mapToDouble(area -> values[area] / Math.sqrt(variances[area]))
        .toArray();
  }

  private static double[] symmetricLag(Neighbours neighbours, double[] x) {
    double[] lagged = new double[x.length];
    for (int area = 0; area < x.length; area++) {
      for (int other : neighbours.linksOf(area)) {
        double half = neighbours.share(area, other) / 2;
        lagged[area] += half * x[other];
        lagged[other] += half * x[area];
      }
    }
    return lagged;
  }

  private static double traceOfSquare(Neighbours neighbours) {
    double sum = 0;
    for (int area = 0; area < neighbours.areas(); area++) {
      for (int other : neighbours.linksOf(area)) {
        double share = neighbours.share(area, other);
        sum += share * (share + neighbours.share(other, area)) / 2;
      }
    }
    return sum;
  }
}
