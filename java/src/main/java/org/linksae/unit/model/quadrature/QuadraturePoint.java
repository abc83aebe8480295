package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;

/**
 * The parameters: b, the lower triangle of L, s_v if there are clusters, and the likelihood's own.
 * An area's effects are u = L t with t standard normal, which makes a zero variance an ordinary
 * stationary point.
 */
record QuadraturePoint(double[] packed, int width, int order, boolean clustered) {
  static QuadraturePoint of(UnitDesign design, double[] packed) {
    return new QuadraturePoint(
        packed, design.expected().width(), design.z().length, !design.clusters().isEmpty());
  }

  int firstOwn() {
    return width + Variances.triangle(order) + (clustered ? 1 : 0);
  }

  double[] coefficients() {
    return Arrays.copyOf(packed, width);
  }

  DMatrixRMaj factor() {
    return Variances.lower(packed, width, order, 1);
  }

  /** Returns the standard deviation of the random intercept. */
  double areaScale() {
    return packed[width];
  }

  double clusterScale() {
    return clustered ? packed[width + 1] : 0;
  }

  double[] own() {
    return Arrays.copyOfRange(packed, firstOwn(), packed.length);
  }

  QuadraturePoint withAreaScale(double scale) {
    return with(width, scale);
  }

  QuadraturePoint withClusterScale(double scale) {
    return clustered ? with(width + 1, scale) : this;
  }

  private QuadraturePoint with(int place, double value) {
    double[] moved = packed.clone();
    moved[place] = value;
    return new QuadraturePoint(moved, width, order, clustered);
  }

  /**
   * Returns the point after a step. The sign of a column of L does not matter, so the first is kept
   * positive.
   */
  QuadraturePoint plus(double[] step, UnitLikelihood units) {
    double[] moved = packed.clone();
    Vectors.addScaled(1, step, moved);
    double sign = moved[width] < 0 ? -1 : 1;
    for (int k = 0; k < order; k++) {
      moved[width + Variances.triangle(k)] *= sign;
    }
    double[] own = Arrays.copyOfRange(moved, firstOwn(), moved.length);
    units.normalise(own);
    QuadraturePoint next =
        new QuadraturePoint(
            NewVectors.joined(Arrays.copyOf(moved, firstOwn()), own), width, order, clustered);
    return next.withClusterScale(Math.abs(next.clusterScale()));
  }
}
