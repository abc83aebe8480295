package org.linksae.unit.model.normal.general;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Clusters;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Normal;
import org.linksae.numeric.QuasiNewton;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.ClusterStatistics;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;

/**
 * REML or ML for y = x'b + u + v + e with equal unit variances, from the clusters' means. With b
 * and s2e profiled out, it searches over s_u / s_e and s_v / s_e, where zero is an ordinary
 * stationary point. In units of 1 / s2e, a cluster's mean has the precision h = n / (1 + n s2v /
 * s2e) about its area's effect, and an area's H is the sum of h.
 */
final class TwoFoldProfile {
  private static final double LEAST_START = 0.2;
  private static final double ZERO_SCALE = 1e-5;

  /** The search starts here in its own units. Its longest steps, of a half, then miss zero. */
  private static final double START = 0.8;

  private final ClusterStatistics statistics;
  private final Sample sample;
  private final Clusters clusters;
  private final double[] pilot;
  private final boolean restricted;
  private final Execution execution;
  private final Cholesky cholesky;
  private final double[] precisions;
  private final double[] areaPrecisions;
  private final double[][] areaMeans;
  private final double[] work;

  /** At the last point: the change in b followed by -1, and s2e. */
  private final double[] step;

  private double unitVariance;

  TwoFoldProfile(UnitDesign design, double[] pilot, boolean restricted, Execution execution) {
    this.pilot = pilot;
    this.restricted = restricted;
    this.execution = execution;
    statistics = ClusterStatistics.of(design, pilot);
    sample = design.sample();
    clusters = design.clusters();
    cholesky = new Cholesky(pilot.length);
    precisions = new double[clusters.count()];
    areaPrecisions = new double[sample.areaCount()];
    areaMeans = new double[sample.areaCount()][pilot.length + 1];
    work = new double[pilot.length + 1];
    step = new double[pilot.length + 1];
  }

  /** Checks that the model is identified, and splits the unit variance of a one-fold fit. */
  Variances split(Variances oneFold) {
    double unit = statistics.identifiedUnitVariance();
    return Variances.ofIntercept(oneFold.area(), unit)
        .withCluster(Math.max(0, oneFold.unit() - unit));
  }

  GeneralModel.Estimates maximise(Variances start, Settings settings) {
    double[] units = {start.area(), start.cluster()};
    Arrays.setAll(units, k -> Math.max(LEAST_START, Math.sqrt(units[k] / start.unit())) / START);
    QuasiNewton.Objective objective =
        (x, gradient) -> {
          double value = at(Math.pow(units[0] * x[0], 2), Math.pow(units[1] * x[1], 2), gradient);
          Arrays.setAll(gradient, k -> 2 * units[k] * units[k] * x[k] * gradient[k]);
          return value;
        };
    double[] point = {START, START};
    FixedPoint.Outcome outcome =
        new QuasiNewton(objective, 1e-6, 1e-12 * sample.size())
            .maximise(point, 1e-7 * settings.tolerance(), settings.maxIterations());
    Arrays.setAll(
        point, k -> Math.abs(point[k]) < ZERO_SCALE ? 0 : Math.pow(units[k] * point[k], 2));
    double value = at(point[0], point[1], new double[2]);
    double[] coefficients = pilot.clone();
    Vectors.addScaled(1, step, coefficients, 0, pilot.length);
    return new GeneralModel.Estimates(
        coefficients,
        Variances.ofIntercept(point[0] * unitVariance, unitVariance)
            .withCluster(point[1] * unitVariance),
        value,
        outcome);
  }

  /** Returns the log-likelihood at s2u / s2e and s2v / s2e, and writes its derivatives by them. */
  private double at(double areaRatio, double clusterRatio, double[] gradient) {
    execution.checkpoint();
    int width = pilot.length;
    DMatrixRMaj products = statistics.within().copy();
    double logDeterminant = 0;
    for (int area = 0; area < areaMeans.length; area++) {
      logDeterminant += addArea(area, areaRatio, clusterRatio, products);
    }
    if (!cholesky.factor(products)) {
      return Double.NaN;
    }
    System.arraycopy(products.data, width * (width + 1), step, 0, width);
    cholesky.solve(step);
    step[width] = -1;
    int degrees = sample.size() - (restricted ? width : 0);
    unitVariance = Matrices.form(step, products, step) / degrees;

    DMatrixRMaj squares = new DMatrixRMaj(width + 1, width + 1);
    if (restricted) {
      CommonOps_DDRM.insert(cholesky.inverse(), squares, 0, 0);
      logDeterminant += cholesky.logDeterminant() + sample.basis().logDeterminantShift();
    }
    Matrices.addOuter(1 / unitVariance, step, squares);
    differentiate(areaRatio, squares, gradient);
    return -(logDeterminant + degrees * (Math.log(unitVariance) + Normal.LOG_TWO_PI + 1)) / 2;
  }

  /** Adds the area's part of A'V^-1 A, where A holds the columns, and returns its log |V|. */
  private double addArea(int area, double areaRatio, double clusterRatio, DMatrixRMaj products) {
    double[] mean = areaMeans[area];
    Arrays.fill(mean, 0);
    double log = 0;
    double total = 0;
    for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
      int count = clusters.units(cluster).length;
      precisions[cluster] = count / (1 + clusterRatio * count);
      log += Math.log(1 + clusterRatio * count);
      total += precisions[cluster];
      Vectors.addScaled(precisions[cluster], statistics.means()[cluster], mean);
    }
    areaPrecisions[area] = total;
    Vectors.scale(total > 0 ? 1 / total : 0, mean);
    for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
      Matrices.addOuter(precisions[cluster], deviation(cluster, 1, mean), products);
    }
    Matrices.addOuter(total / (1 + areaRatio * total), mean, products);
    return log + Math.log(1 + areaRatio * total);
  }

  /** An effect with the indicator z adds (t'Q t - z'V^-1 z) / 2, where t = A'V^-1 z. */
  private void differentiate(double areaRatio, DMatrixRMaj squares, double[] gradient) {
    Arrays.fill(gradient, 0);
    for (int area = 0; area < areaMeans.length; area++) {
      double[] mean = areaMeans[area];
      double left = 1 / (1 + areaRatio * areaPrecisions[area]);
      double precision = areaPrecisions[area] * left;
      gradient[0] += precision * (precision * Matrices.form(mean, squares, mean) - 1) / 2;
      for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
        double[] gap = deviation(cluster, 1 - left, mean);
        double h = precisions[cluster];
        gradient[1] += h * (h * (Matrices.form(gap, squares, gap) + areaRatio * left) - 1) / 2;
      }
    }
  }

  private double[] deviation(int cluster, double factor, double[] areaMean) {
    double[] mean = statistics.means()[cluster];
    for (int k = 0; k < work.length; k++) {
      work[k] = mean[k] - factor * areaMean[k];
    }
    return work;
  }
}
