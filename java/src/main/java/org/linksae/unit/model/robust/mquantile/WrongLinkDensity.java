package org.linksae.unit.model.robust.mquantile;

import java.util.Arrays;
import org.linksae.LinksaeException;
import org.linksae.numeric.AbsoluteMedian;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Huber;
import org.linksae.numeric.KernelDensity;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.robust.MQuantileRegression;

/**
 * The density of a wrongly linked response, for the mixture at one order.
 *
 * @param density at each response, times the integral of exp(-rho) at that order
 */
record WrongLinkDensity(double order, double[] density) {
  private static final double TOLERANCE = 1e-11;
  private static final int MOST_STEPS = 1000;
  private static final double TIED = 1e-9;

  /** A response that is far from both densities counts as a wrong link. */
  private static final double LEAST_DENSITY = 1e-200;

  /** The kernel density of the responses, for the order 1/2. */
  static WrongLinkDensity kernel(double[] response, double k) {
    double[] density = KernelDensity.atOwnValues(response);
    Vectors.scale((Huber.normalSlope(k) + 2 * Normal.density(k) / k) / Normal.density(0), density);
    return new WrongLinkDensity(0.5, density);
  }

  /**
   * The GALI density exp(-rho((y - theta) / s)) / s of Fabrizi, Salvati and Slawski (2024), (9).
   * Theta is the M-quantile of the responses, and s their median |y - theta| / 0.6745.
   */
  static WrongLinkDensity gali(double[] response, double order, double k) {
    double mean = Vectors.mean(response);
    double spread = Math.sqrt(Vectors.variance(response));
    double[] values = Arrays.stream(response).map(value -> (value - mean) / spread).toArray();
    double[] residuals = new double[values.length];
    double[] ones = NewVectors.filled(values.length, 1);
    AbsoluteMedian median = new AbsoluteMedian(values.length);
    FixedPoint.Mapping reweighting =
        (point, next) -> {
          Arrays.setAll(residuals, unit -> values[unit] - point[0]);
          double limit = k * median.scale(residuals, ones, 0, ones.length);
          double total = 0;
          double sum = 0;
          for (double residual : residuals) {
            double weight = Huber.tilt(residual, order) * Huber.weight(residual, limit);
            total += weight;
            sum += weight * residual;
          }
          next[0] = point[0] + sum / total;
          return true;
        };
    double[] point = new double[1];
    new FixedPoint(new double[] {Double.NEGATIVE_INFINITY})
        .solve(reweighting, point, TOLERANCE, MOST_STEPS);
    double scale = median.scale(residuals, ones, 0, ones.length);
    LinksaeException.require(scale > TIED, MQuantileRegression.zeroScale());
    Arrays.setAll(
        values,
        unit ->
            Math.max(LEAST_DENSITY, shape(residuals[unit] / scale, order, k)) / (scale * spread));
    return new WrongLinkDensity(order, values);
  }

  /** Returns exp(-rho(z)), with Huber's loss tilted to the order. */
  static double shape(double z, double order, double k) {
    return Math.exp(-Huber.tilt(z, order) * Huber.loss(z, k));
  }
}
