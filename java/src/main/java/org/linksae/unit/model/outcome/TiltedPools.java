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
 * The donors of the records without a link. A donor's share is multiplied by its chance of finding
 * none, whose log odds are a sqrt(1 + c t^2) + t z. Here z is its standardised x'b at held
 * coefficients, and a the log odds among all records; the root keeps the mean chance near theirs.
 */
final class TiltedPools {
  /** The c by which a normal z flattens a logistic curve (Zeger, Liang and Albert, 1988). */
  private static final double FLATTENING = 0.346;

  /**
   * A response's sums over donors, by node: of f' times each direction's score, of f', and of f''.
   */
  private static final int ONCE = Owners.DIRECTIONS;

  private static final int TWICE = ONCE + 1;
  static final int SUMS = TWICE + 1;

  private final DonorPool[] donors;

  private final double logOdds;

  /** By cell and donor: z, the share, and its two derivatives by t over the share. */
  private final double[][] ranks;

  final double[][] shares;
  private final double[][] levers;
  private final double[][] bends;

  /** Starts at t = 0. */
  TiltedPools(DonorPool[] donors, double logOdds, double[] coefficients) {
    this.donors = donors;
    this.logOdds = logOdds;
    ranks = Arrays.stream(donors).map(pool -> pool.etas(coefficients)).toArray(double[][]::new);
    double count = 0;
    double sum = 0;
    double squares = 0;
    for (int cell = 0; cell < donors.length; cell++) {
      count += Vectors.sum(donors[cell].shares());
      sum += Vectors.dot(donors[cell].shares(), ranks[cell]);
      squares += Vectors.dot(donors[cell].shares(), NewVectors.product(ranks[cell], ranks[cell]));
    }
    double mean = sum / count;
    double scale = Math.sqrt(squares / count - mean * mean);
    for (double[] etas : ranks) {
      Arrays.setAll(etas, k -> scale > 0 ? (etas[k] - mean) / scale : 0);
    }
    shares = new double[donors.length][];
    levers = new double[donors.length][];
    bends = new double[donors.length][];
    moveTo(0);
  }

  void moveTo(double tilt) {
    double root = Math.sqrt(1 + FLATTENING * tilt * tilt);
    for (int cell = 0; cell < donors.length; cell++) {
      double[] parts = donors[cell].shares().clone();
      double[] first = new double[parts.length];
      double[] second = new double[parts.length];
      for (int k = 0; k < parts.length; k++) {
        double chance = 1 / (1 + OutcomeDensity.exp(-logOdds * root - tilt * ranks[cell][k]));
        double slope = logOdds * FLATTENING * tilt / root + ranks[cell][k];
        parts[k] *= chance;
        first[k] = (1 - chance) * slope;
        second[k] =
            (1 - chance) * (logOdds * FLATTENING / (root * root * root) - chance * slope * slope);
      }
      Vectors.scale(1 / Vectors.sum(parts), parts);
      shares[cell] = parts;
      levers[cell] = centred(first, parts);
      Vectors.addSquares(1, levers[cell], second);
      bends[cell] = centred(second, parts);
    }
  }

  private static double[] centred(double[] values, double[] shares) {
    double mean = Vectors.dot(shares, values);
    return Arrays.stream(values).map(value -> value - mean).toArray();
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
    sums[at + TWICE] += f * bends[cell][k];
  }

  /**
   * Adds the derivatives by t of so many times the pool's log density. The channel of t follows the
   * pool's.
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
