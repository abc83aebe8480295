package org.linksae.unit.model.robust;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.numeric.AbsoluteMedian;
import org.linksae.numeric.Huber;
import org.linksae.numeric.Roots;
import org.linksae.numeric.Vectors;

/**
 * Moment estimates of the nested error model's variances about a robust line. They assume no
 * distribution for the unit errors, and discount wrong links.
 *
 * @param areaVariance from bounded residuals
 * @param areaVarianceVariance the sampling variance of that estimate
 * @param unitVariance from the residuals as they are, since unsampled units have outliers too
 * @param unitDegrees the degrees of freedom within areas, less those that the line took
 * @param inflation the factor by which the scatter within areas exceeds that of the residuals
 */
public record ResidualVariances(
    double areaVariance,
    double areaVarianceVariance,
    double unitVariance,
    double unitDegrees,
    double inflation) {
  private static final double LEAST_K = 2;

  public static ResidualVariances of(
      Sample sample, double[] residuals, LinkWeights links, double k) {
    double limit = Math.max(k, LEAST_K) * AbsoluteMedian.scaleOf(residuals, links.match());
    LinksaeException.require(limit > 0, MQuantileRegression.zeroScale());
    double[] clipped = new double[residuals.length];
    double[] slopes = new double[residuals.length];
    Arrays.setAll(clipped, unit -> Huber.clip(residuals[unit], limit));
    Arrays.setAll(slopes, unit -> Huber.slope(residuals[unit], limit));
    Influence influence = links.influence(sample, clipped, slopes);
    double[] leverages = leverages(sample);
    Scatter within = withinAreas(sample, residuals, links);
    double withinLeverage = sample.covariates().width() - Vectors.sum(leverages);
    double unitDegrees = Math.max(Math.min(1, within.degrees()), within.degrees() - withinLeverage);
    double inflation = within.degrees() / unitDegrees;
    double dispersion = inflation * influence.dispersion(sample);
    double[] squares = new double[sample.areaCount()];
    double[] noises = new double[sample.areaCount()];
    int count = 0;
    double leverage = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      int from = sample.start(area);
      int to = sample.end(area);
      double gain = influence.gain(from, to);
      if (Vectors.sum(links.match(), from, to) >= 0.5) {
        squares[count] = Math.pow(Vectors.sum(influence.noise(), from, to) / gain, 2);
        noises[count++] =
            Math.max(
                dispersion * influence.spread(from, to) / (gain * gain), 1e-20 * limit * limit);
        leverage += leverages[area];
      }
    }
    double degrees = Math.max(1, count - leverage);
    double areaVariance = areaVariance(squares, Arrays.copyOf(noises, count), degrees);
    double precisions = 0;
    for (int area = 0; area < count; area++) {
      precisions += 1 / (areaVariance + noises[area]);
    }
    double variance = 2.0 * count * count / degrees / (precisions * precisions);
    return new ResidualVariances(
        areaVariance, variance, within.squares() / unitDegrees, unitDegrees, inflation);
  }

  /** Returns the degrees of freedom that least squares takes from each area's mean. */
  private static double[] leverages(Sample sample) {
    double[] leverages = new double[sample.areaCount()];
    for (int area = 0; area < leverages.length; area++) {
      double[] totals = sample.totals(area);
      leverages[area] =
          Vectors.dot(totals, totals) / Math.max(1, sample.count(area)) / sample.size();
    }
    return leverages;
  }

  /** Solves the moment equation of Fay and Herriot (1979): sum z^2 / (s2u + D) = degrees. */
  private static double areaVariance(double[] squares, double[] noises, double degrees) {
    DoubleUnaryOperator excess =
        variance -> {
          double sum = -degrees;
          for (int area = 0; area < noises.length; area++) {
            sum += squares[area] / (variance + noises[area]);
          }
          return sum;
        };
    double most = 2 * Vectors.sum(squares) / degrees;
    return excess.applyAsDouble(0) > 0
        ? Roots.between(excess::applyAsDouble, 0, most, 1e-13 * most)
        : 0;
  }

  /** The squares of the residuals about their areas' means, and their degrees of freedom. */
  private record Scatter(double squares, double degrees) {}

  private static Scatter withinAreas(Sample sample, double[] residuals, LinkWeights links) {
    double[] match = links.match();
    double squares = 0;
    double degrees = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      int from = sample.start(area);
      int to = sample.end(area);
      double total = Vectors.sum(match, from, to);
      if (total > 0) {
        double mean = Vectors.dot(match, residuals, from, to) / total;
        degrees += total - Vectors.dot(match, match, from, to) / total;
        for (int unit = from; unit < to; unit++) {
          squares += match[unit] * (residuals[unit] - mean) * (residuals[unit] - mean);
        }
      }
    }
    LinksaeException.require(
        degrees > 0.1,
        "No area has two sampled units that are likely to be rightly linked, so the unit variance "
            + "cannot be estimated. Use larger areas.");
    return new Scatter(squares, degrees);
  }
}
