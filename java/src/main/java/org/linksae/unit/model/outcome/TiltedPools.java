package org.linksae.unit.model.outcome;

import static org.linksae.unit.model.outcome.OutcomeDensity.ROOT_SCORE;
import static org.linksae.unit.model.outcome.OutcomeDensity.SCORE;

import java.util.Arrays;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.quadrature.OwnerMixture;
import org.linksae.unit.model.quadrature.Owners;
import org.linksae.unit.model.quadrature.UnitDerivatives;

/**
 * The donors of the records without a link. A donor's share is multiplied by exp(t d), where its
 * lever d is 2 tanh(z / 2), and z its standardised x'b at held coefficients. The bound on d keeps
 * an outlier from taking a whole pool.
 */
final class TiltedPools {
  /** A response's sums over donors, by node: of f d times 1, d, and the score in each direction. */
  private static final int ONCE = Owners.DIRECTIONS;

  private static final int TWICE = ONCE + 1;
  static final int SUMS = TWICE + 1;

  private final DonorPool[] donors;

  /** By cell and donor. The levers average zero under the shares. */
  final double[][] shares;

  private final double[][] levers;
  private final double[][] heldLevers;
  private final double[] variances;

  /** Starts at t = 0. */
  TiltedPools(DonorPool[] donors, double[] coefficients) {
    this.donors = donors;
    heldLevers = Arrays.stream(donors).map(pool -> pool.etas(coefficients)).toArray(double[][]::new);
    double count = 0;
    double sum = 0;
    double squares = 0;
    for (int cell = 0; cell < donors.length; cell++) {
      double[] etas = heldLevers[cell];
      count += Vectors.sum(donors[cell].shares());
      sum += Vectors.dot(donors[cell].shares(), etas);
      squares += Vectors.dot(donors[cell].shares(), NewVectors.product(etas, etas));
    }
    double mean = sum / count;
    double scale = Math.sqrt(squares / count - mean * mean);
    for (double[] etas : heldLevers) {
      Arrays.setAll(etas, k -> scale > 0 ? 2 * Math.tanh((etas[k] - mean) / scale / 2) : 0);
    }
    shares = new double[donors.length][];
    levers = new double[donors.length][];
    variances = new double[donors.length];
    moveTo(0);
  }

  void moveTo(double tilt) {
    for (int cell = 0; cell < donors.length; cell++) {
      double[] held = heldLevers[cell];
      double[] factors = Arrays.stream(held).map(d -> OutcomeDensity.exp(tilt * d)).toArray();
      shares[cell] = NewVectors.product(donors[cell].shares(), factors);
      Vectors.scale(1 / Vectors.sum(shares[cell]), shares[cell]);
      double mean = Vectors.dot(shares[cell], held);
      levers[cell] = Arrays.stream(held).map(d -> d - mean).toArray();
      variances[cell] = slope(cell, levers[cell]);
    }
  }

  /** Returns the derivative by t of the mean of some values of a cell's donors. */
  double slope(int cell, double[] values) {
    return Vectors.dot(NewVectors.product(shares[cell], levers[cell]), values);
  }

  /** Adds donor k's part f of a density at a node to the sums, given the derivatives of log f. */
  void add(int cell, int k, int node, double f, double[] by, double[] sums) {
    double lever = levers[cell][k];
    int at = SUMS * node;
    sums[at + Owners.MEAN] += f * lever * by[SCORE];
    sums[at + Owners.SCALE] += f * lever * by[ROOT_SCORE];
    sums[at + Owners.SPREAD] += f * lever * by[SCORE] * donors[cell].standard()[k];
    sums[at + ONCE] += f * lever;
    sums[at + TWICE] += f * (lever * lever - variances[cell]);
  }

  /**
   * Adds the derivatives by t of so many times the pool's log density. They are moments of d among
   * the donors, given the response. The channel of t follows the pool's.
   */
  static void differentiate(
      Owners pool, double[] sums, double times, int channel, UnitDerivatives out) {
    for (int node = 0; node < out.count; node++) {
      double inverse = 1 / (pool.density[node] + OwnerMixture.FLOOR);
      double score = sums[SUMS * node + ONCE] * inverse;
      double mass = times * out.weights[node];
      out.scores[channel][node] += times * score;
      out.curvature[channel][channel] +=
          mass * (sums[SUMS * node + TWICE] * inverse - score * score);
      for (int direction = 0; direction < Owners.DIRECTIONS; direction++) {
        double cross =
            sums[SUMS * node + direction] * inverse - score * pool.first[direction][node];
        if (direction == Owners.MEAN) {
          out.byPredictor[channel][node] += times * cross;
        }
        if (pool.channels[direction] != Owners.NONE) {
          out.curvature[channel][pool.channels[direction]] += mass * cross;
        }
      }
    }
  }
}
