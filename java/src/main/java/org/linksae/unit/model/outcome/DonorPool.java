package org.linksae.unit.model.outcome;

import java.util.Arrays;
import org.linksae.data.Covariates;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * The units of a cell, from which a wrong link takes its response. Donor k has eta = o_k + xbar'b +
 * z_k c'b, where z is its standardised eta at some pilot coefficients and c the regression of x on
 * z. That is exact at the pilot. Near it, the donors' mean and spread move with b, and their shape
 * is held.
 *
 * @param shares each donor's share of the cell
 */
record DonorPool(
    double[] shares, double[] offsets, double[] standard, double[] centre, double[] spread) {
  private static final int PARTS = 5;

  /** Below this standard deviation of eta, the donors are alike. */
  private static final double LEAST_SPREAD = 1e-7;

  static DonorPool of(RowDigest.Rows rows, double[] pilot) {
    double[] shares = rows.counts().clone();
    Vectors.scale(1 / Vectors.sum(shares), shares);
    double[] offsets = rows.covariates().predict(pilot);
    double mean = Vectors.dot(shares, offsets);
    double[] standard = Arrays.stream(offsets).map(eta -> eta - mean).toArray();
    double[] levers = new double[shares.length];
    Arrays.setAll(levers, k -> shares[k] * standard[k]);
    double scale = Math.sqrt(Vectors.dot(levers, standard));
    Vectors.scale(scale > LEAST_SPREAD ? 1 / scale : 0, standard);
    Vectors.scale(scale > LEAST_SPREAD ? 1 / scale : 0, levers);
    double[][] columns = rows.covariates().columns();
    double[] centre = Arrays.stream(columns).mapToDouble(x -> Vectors.dot(shares, x)).toArray();
    double[] spread = Arrays.stream(columns).mapToDouble(x -> Vectors.dot(levers, x)).toArray();
    double[] linear =
        new DonorPool(shares, new double[shares.length], standard, centre, spread).etas(pilot);
    return new DonorPool(shares, NewVectors.difference(offsets, linear), standard, centre, spread);
  }

  double[] etas(double[] coefficients) {
    double middle = Vectors.dot(centre, coefficients);
    double scale = Vectors.dot(spread, coefficients);
    double[] etas = new double[shares.length];
    Arrays.setAll(etas, k -> offsets[k] + middle + standard[k] * scale);
    return etas;
  }

  /** Returns the donors as rows, each of which stands for its portion of so many units. */
  RowDigest.Rows rows(double[] portions, double count) {
    double[][] columns = new double[centre.length][];
    for (int k = 0; k < columns.length; k++) {
      columns[k] = NewVectors.filled(shares.length, centre[k]);
      Vectors.addScaled(spread[k], standard, columns[k]);
    }
    return new RowDigest.Rows(
        new Covariates(columns, offsets),
        Arrays.stream(portions).map(portion -> portion * count).toArray());
  }

  static double[] packed(DonorPool[] pools) {
    return NewVectors.packed(
        Arrays.stream(pools)
            .flatMap(
                pool ->
                    Arrays.stream(
                        new double[][] {
                          pool.shares, pool.offsets, pool.standard, pool.centre, pool.spread
                        }))
            .toArray(double[][]::new));
  }

  static DonorPool[] unpack(double[] packed) {
    double[][] parts = NewVectors.unpacked(packed);
    DonorPool[] pools = new DonorPool[parts.length / PARTS];
    for (int cell = 0; cell < pools.length; cell++) {
      int at = PARTS * cell;
      pools[cell] =
          new DonorPool(parts[at], parts[at + 1], parts[at + 2], parts[at + 3], parts[at + 4]);
    }
    return pools;
  }
}
