package org.linksae.unit.model.normal.general;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.decomposition.lu.LUDecompositionAlt_DDRM;
import org.ejml.dense.row.linsol.lu.LinearSolverLu_DDRM;
import org.linksae.data.Clusters;
import org.linksae.data.Sample;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;

/**
 * Each area's covariance V = Z S Z' + diag(R). With W = diag(1 / R) and C = (I + S Z'WZ)^-1 S,
 * which is the posterior covariance of the area's effects, V^-1 = W - W Z C Z' W. With clusters, Z
 * is an intercept, and W is the inverse of diag(R) plus s2v for any two units of a cluster.
 */
final class AreaCovariances {
  final UnitDesign design;
  final Variances variances;
  final double[] linkageVariances;
  final double[] unitVariances;
  final double[] precisions;
  final DMatrixRMaj[] posteriors;

  /** By cluster, with T its sum of 1 / R: q = 1 / (1 + s2v T), and q T. */
  final double[] dampings;

  final double[] clusterPrecisions;
  private final Clusters clusters;
  private final double[][] weightedZ;
  private final double logDeterminant;

  AreaCovariances(UnitDesign design, Variances variances, double[] linkageVariances) {
    this.design = design;
    this.variances = variances;
    this.linkageVariances = linkageVariances;
    Sample sample = design.sample();
    int order = design.z().length;
    unitVariances = design.unitVariances(variances.unit(), variances.power(), linkageVariances);
    precisions = new double[sample.size()];
    weightedZ = new double[order][sample.size()];
    double log = 0;
    double ofUnit = 0;
    for (int unit = 0; unit < precisions.length; unit++) {
      precisions[unit] = 1 / unitVariances[unit];
      boolean same = unit > 0 && unitVariances[unit] == unitVariances[unit - 1];
      ofUnit = same ? ofUnit : Math.log(unitVariances[unit]);
      log += ofUnit;
      for (int k = 0; k < order; k++) {
        weightedZ[k][unit] = precisions[unit] * design.z()[k][unit];
      }
    }
    clusters = design.clusters();
    clusterPrecisions = clusters.sums(precisions);
    dampings = new double[clusters.count()];
    for (int cluster = 0; cluster < dampings.length; cluster++) {
      dampings[cluster] = 1 / (1 + variances.cluster() * clusterPrecisions[cluster]);
      clusterPrecisions[cluster] *= dampings[cluster];
      log -= Math.log(dampings[cluster]);
    }
    clusters.scale(weightedZ[0], dampings);
    double[] damped = clusters.isEmpty() ? precisions : weightedZ[0];

    LUDecompositionAlt_DDRM decomposition = new LUDecompositionAlt_DDRM();
    LinearSolverLu_DDRM solver = new LinearSolverLu_DDRM(decomposition);
    CrossProducts products = new CrossProducts();
    posteriors = new DMatrixRMaj[sample.areaCount()];
    for (int area = 0; area < posteriors.length; area++) {
      DMatrixRMaj system = CommonOps_DDRM.identity(order);
      CommonOps_DDRM.multAdd(variances.effects(), zProducts(area, damped, products), system);
      solver.setA(system);
      posteriors[area] = new DMatrixRMaj(order, order);
      solver.solve(variances.effects(), posteriors[area]);
      log += Math.log(decomposition.computeDeterminant().real);
    }
    logDeterminant = log;
  }

  /** Returns Z' diag(weight) Z for an area. */
  DMatrixRMaj zProducts(int area, double[] weight, CrossProducts products) {
    DMatrixRMaj sum = new DMatrixRMaj(weightedZ.length, weightedZ.length);
    products.add(design.z(), weight, design.sample().start(area), design.sample().end(area), sum);
    return sum;
  }

  double logDeterminant() {
    return logDeterminant;
  }

  /** Returns the predicted effects C Z'W r of a sampled area. */
  double[] effects(int area, double[] residuals) {
    double[] totals = design.sample().totals(area, residuals, weightedZ);
    double[] effects = new double[totals.length];
    Matrices.multiply(posteriors[area], totals, effects);
    return effects;
  }

  /** Adds W Z x to an area's units of {@code values}. */
  void addWeighted(int area, double[] x, double[] values) {
    Sample sample = design.sample();
    for (int k = 0; k < x.length; k++) {
      Vectors.addScaled(x[k], weightedZ[k], values, sample.start(area), sample.end(area));
    }
  }

  /** Returns V^-1 a. */
  double[] solve(double[] a) {
    double[] solved = a.clone();
    for (int area = 0; area < posteriors.length; area++) {
      design.addEffects(area, -1, effects(area, a), solved);
    }
    double[] effects = new double[dampings.length];
    Arrays.setAll(
        effects, cluster -> dampings[cluster] * clusters.dot(cluster, precisions, solved));
    clusters.addTo(solved, -variances.cluster(), effects);
    for (int unit = 0; unit < solved.length; unit++) {
      solved[unit] *= precisions[unit];
    }
    return solved;
  }

  double[][] solve(double[][] columns) {
    return Arrays.stream(columns).map(this::solve).toArray(double[][]::new);
  }

  /** Returns a' diag(R) b over an area's units. */
  double unitForm(int area, double[] a, double[] b) {
    double sum = 0;
    int end = design.sample().end(area);
    for (int unit = design.sample().start(area); unit < end; unit++) {
      sum += a[unit] * unitVariances[unit] * b[unit];
    }
    return sum;
  }

  /** Returns a' V b over an area's units. */
  double form(int area, double[] a, double[] b) {
    double shared = 0;
    for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
      shared += clusters.sum(cluster, a) * clusters.sum(cluster, b);
    }
    return unitForm(area, a, b)
        + variances.cluster() * shared
        + Matrices.form(design.zTotals(area, a), variances.effects(), design.zTotals(area, b));
  }

  /** Returns the derivatives of R by s2e and, if it is estimated, by the power. */
  double[][] unitDirections() {
    double[][] directions = new double[design.estimatesPower() ? 2 : 1][precisions.length];
    Arrays.setAll(directions[0], unit -> design.multiplier(unit, variances.power()));
    if (design.estimatesPower()) {
      Arrays.setAll(
          directions[1],
          unit -> variances.unit() * directions[0][unit] * design.logMultipliers()[unit]);
    }
    return directions;
  }

  /**
   * Returns each unit's leverage, z'Cz / R without clusters: the diagonal of V^-1 is (1 - that) /
   * R.
   */
  double[] leverages() {
    Sample sample = design.sample();
    double[] leverages = new double[sample.size()];
    for (int area = 0; area < posteriors.length; area++) {
      int end = sample.end(area);
      for (int k = 0; k < weightedZ.length; k++) {
        for (int l = 0; l < weightedZ.length; l++) {
          double entry = posteriors[area].get(k, l);
          double[] column = design.z()[l];
          for (int unit = sample.start(area); unit < end; unit++) {
            leverages[unit] += entry * weightedZ[k][unit] * column[unit];
          }
        }
      }
    }
    for (int cluster = 0; cluster < dampings.length; cluster++) {
      for (int unit : clusters.units(cluster)) {
        leverages[unit] =
            dampings[cluster] * (leverages[unit] + variances.cluster() * precisions[unit]);
      }
    }
    return leverages;
  }
}
