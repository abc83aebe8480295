package org.linksae.unit.model.robust.mquantile;

import java.util.Arrays;
import org.linksae.numeric.EmIteration;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Huber;
import org.linksae.numeric.KernelDensity;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;

/**
 * The density of a wrongly linked response, for the mixture at one order.
 *
 * @param density at each response, times the integral of exp(-rho) at that order
 */
record WrongLinks(double order, double[] density) {
  private static final double TOLERANCE = 1e-11;
  private static final int MOST_STEPS = 1000;

  /** A response that is far from both densities counts as a wrong link. */
  private static final double LEAST_DENSITY = 1e-200;

  /** The kernel density of the responses, for the order 1/2. */
  static WrongLinks kernel(double[] response, double k) {
    double[] density = KernelDensity.atOwnValues(response);
    Vectors.scale((Huber.normalSlope(k) + 2 * Normal.density(k) / k) / Normal.density(0), density);
    return new WrongLinks(0.5, density);
  }

  /**
   * The GALI density exp(-rho((y - theta) / s)) / s of Fabrizi, Salvati and Slawski (2024), (9),
   * fitted to the responses by ML. Theta is then their M-quantile of this order.
   */
  static WrongLinks gali(double[] response, double order, double k) {
    double mean = Vectors.mean(response);
    double spread = Math.sqrt(Vectors.variance(response));
    double[] values = Arrays.stream(response).map(value -> (value - mean) / spread).toArray();
    FixedPoint.Mapping reweighting =
        (point, next) -> {
          double limit = k * Math.exp(point[1]);
          double total = 0;
          double sum = 0;
          double squares = 0;
          for (double value : values) {
            double residual = value - point[0];
            double weight = Huber.tilt(residual, order) * Huber.weight(residual, limit);
            total += weight;
            sum += weight * residual;
            squares += weight * residual * residual;
          }
          next[0] = point[0] + sum / total;
          next[1] = Math.log(squares / values.length) / 2;
          return true;
        };
    double[] point = new double[2];
    EmIteration.solve(
        reweighting, point, NewVectors.filled(2, Double.NEGATIVE_INFINITY), TOLERANCE, MOST_STEPS);
    double scale = Math.exp(point[1]);
    Arrays.setAll(
        values,
        unit ->
            Math.max(LEAST_DENSITY, shape((values[unit] - point[0]) / scale, order, k))
                / (scale * spread));
    return new WrongLinks(order, values);
  }

  /** Returns exp(-rho(z)), with Huber's loss tilted to the order. */
  static double shape(double z, double order, double k) {
    return Math.exp(-Huber.tilt(z, order) * Huber.loss(z, k));
  }
}
