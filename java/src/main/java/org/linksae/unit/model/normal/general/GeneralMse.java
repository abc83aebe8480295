package org.linksae.unit.model.normal.general;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Clusters;
import org.linksae.data.Covariates;
import org.linksae.data.JointError;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;

/**
 * The second-order MSE of a {@link GeneralFit}, after Prasad and Rao (1990). An area has the error
 * a'r less its unsampled units' part, with r its residuals. The MSE is the variance g1 of the error
 * at known parameters, g2 from the coefficients and twice g3 from the variances, less the bias that
 * ML gives g1. Survey-weighted coefficients are correlated with that error, and twice the
 * covariance is added. Derivatives by the variances are finite differences.
 */
final class GeneralMse {
  private static final double RELATIVE_STEP = 1e-6;

  final double logLikelihood;
  private final Sample sample;
  private final UnitDesign design;
  private final Clusters clusters;
  private final AreaCovariances v;
  private final DMatrixRMaj covariance;
  private final DMatrixRMaj varianceCovariance;
  private final double[] bias;

  /** Under survey weights, the derivative of each coefficient by each response; else empty. */
  private final double[][] influence;

  GeneralMse(AreaCovariances v, double[] residuals, boolean restricted) {
    this.v = v;
    design = v.design;
    sample = design.sample();
    clusters = design.clusters();
    GeneralLikelihood likelihood = new GeneralLikelihood(v, residuals, restricted);
    logLikelihood = likelihood.value;
    varianceCovariance = likelihood.varianceCovariance();
    bias = new double[varianceCovariance.numRows];
    Matrices.multiply(varianceCovariance, likelihood.restrictionTerms, bias);
    Vectors.scale(restricted ? 0 : -0.5, bias);
    boolean weighted = design.weights().length > 0;
    influence =
        weighted
            ? new SurveyWeighting(design, v.variances, v.linkageVariances).influence()
            : new double[0][];
    covariance = weighted ? weightedCovariance() : likelihood.covariance;
  }

  private DMatrixRMaj weightedCovariance() {
    double[][] times = new double[influence.length][sample.size()];
    for (int k = 0; k < times.length; k++) {
      double[] column = influence[k];
      Arrays.setAll(times[k], unit -> v.unitVariances[unit] * column[unit]);
      clusters.addTo(times[k], v.variances.cluster(), clusters.sums(column));
      for (int area = 0; area < sample.areaCount(); area++) {
        design.addEffects(
            area, v.variances.effects().get(0), design.zTotals(area, column), times[k]);
      }
    }
    return GeneralLikelihood.symmetricProducts(influence, times);
  }

  LikelihoodFit.Uncertainty uncertainty() {
    int place = Variances.triangle(design.z().length) + 1;
    double power = design.estimatesPower() ? varianceCovariance.get(place, place) : 0;
    return new LikelihoodFit.Uncertainty(covariance, varianceCovariance.get(0, 0), power);
  }

  /**
   * The second g3 makes up for the downward bias of g1 as an estimate. A covariance of slopes that
   * stopped at its boundary is biased upward, and needs none.
   */
  private boolean isSingular() {
    double[] values = Matrices.spectrum(v.variances.effects()).values();
    return values.length > 1
        && Arrays.stream(values).anyMatch(value -> value < 1e-8 * v.variances.unit());
  }

  private boolean isOfClusters(int parameter) {
    return !clusters.isEmpty() && parameter == bias.length - 1;
  }

  private Variances moved(int parameter, double step) {
    return isOfClusters(parameter)
        ? v.variances.withCluster(v.variances.cluster() + step)
        : v.variances.moved(parameter, step);
  }

  private double scale(int parameter) {
    if (isOfClusters(parameter)) {
      return clusters.count() / Vectors.sum(v.clusterPrecisions);
    }
    int unitIndex = Variances.triangle(design.z().length);
    if (parameter >= unitIndex) {
      return parameter == unitIndex ? v.variances.unit() : 1;
    }
    return CommonOps_DDRM.trace(v.variances.effects())
        + sample.sampledAreas() / Vectors.sum(v.precisions);
  }

  /** The terms for one population. */
  final class OfMeans {
    private final PopulationMeans population;
    private final UnitData data;
    private final Covariates unsampled;

    OfMeans(PopulationMeans population) {
      this.population = population;
      data = population.data();
      unsampled = data.unsampledPart(design.expected());
    }

    /** Returns a by unit. The BLUP has a = W Z C m, where m is the unsampled total of z over N. */
    private double[] residualWeights(AreaCovariances at) {
      double[] a = new double[sample.size()];
      SurveyWeighting weighting =
          influence.length > 0 || !clusters.isEmpty()
              ? new SurveyWeighting(design, at.variances, at.linkageVariances)
              : null;
      double[] excesses = SurveyWeighting.excesses(design);
      double[] gain = new double[design.z().length];
      for (int area = 0; area < data.areaCount(); area++) {
        if (sample.count(area) == 0 || data.unsampledShare(area) == 0) {
          continue;
        }
        if (weighting == null) {
          Matrices.multiply(at.posteriors[area], population.unsampledZ(area), gain);
          at.addWeighted(area, gain, a);
          continue;
        }
        weighting.addResidualWeights(area, population, a);
        if (excesses.length > 0) {
          Vectors.addScaled(1 / data.size(area), excesses, a, sample.start(area), sample.end(area));
        }
      }
      return a;
    }

    MeanError error() {
      double[] a = residualWeights(v);
      double[] mse = knownParameters(v, a);
      addVarianceTerms(a, mse);

      for (int area = 0; area < mse.length; area++) {
        mse[area] += linkageTerms(area, a);
      }
      return new MeanError.Linear(
          JointError.linear(mse, area -> loading(area, a), area -> crossed(area, a), covariance));
    }

    /** Returns Z'a - m, by which the area's effects enter its error. */
    private double[] missedEffects(int area, double[] a) {
      double[] missed = design.zTotals(area, a);
      Vectors.addScaled(-1, population.unsampledZ(area), missed);
      return missed;
    }

    /** The same for a cluster's effect. */
    private double missedCluster(int cluster, double[] a) {
      return clusters.sum(cluster, a) - population.clusterShares().open(cluster);
    }

    private double[] knownParameters(AreaCovariances at, double[] a) {
      double[] g1 = population.unsampledMultipliers(at.variances.power());
      for (int area = 0; area < g1.length; area++) {
        double[] missed = missedEffects(area, a);
        g1[area] *= at.variances.unit() / (data.size(area) * data.size(area));
        g1[area] += Matrices.form(missed, at.variances.effects(), missed) + at.unitForm(area, a, a);
        double squares = population.clusterShares().unseenSquares(area);
        for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
          squares += Math.pow(missedCluster(cluster, a), 2);
        }
        g1[area] += at.variances.cluster() * squares;
      }
      return g1;
    }

    private void addVarianceTerms(double[] a, double[] mse) {
      double[] g1 = mse.clone();
      double[][] slopes = new double[bias.length][];
      for (int k = 0; k < slopes.length; k++) {
        double step = RELATIVE_STEP * scale(k);
        AreaCovariances moved = new AreaCovariances(design, moved(k, step), v.linkageVariances);
        slopes[k] = residualWeights(moved);
        if (bias[k] != 0) {
          Vectors.addScaled(-bias[k] / step, knownParameters(moved, slopes[k]), mse);
          Vectors.addScaled(bias[k] / step, g1, mse);
        }
        Vectors.addScaled(-1, a, slopes[k]);
        Vectors.scale(1 / step, slopes[k]);
      }
      double times = isSingular() ? 1 : 2;
      for (int k = 0; k < slopes.length; k++) {
        double[] combined = new double[a.length];
        for (int l = 0; l < slopes.length; l++) {
          Vectors.addScaled(varianceCovariance.get(k, l), slopes[l], combined);
        }
        for (int area = 0; area < mse.length; area++) {
          mse[area] += times * v.form(area, slopes[k], combined);
        }
      }
    }

    private double[] loading(int area, double[] a) {
      double[] loading = new double[covariance.numRows];
      for (int k = 0; k < loading.length; k++) {
        double[] column = design.expected().columns()[k];
        loading[k] = unsampled.columns()[k][area] - sample.dot(area, a, column);
      }
      return loading;
    }

    /** Returns the covariance of the coefficients with an area's own error. */
    private double[] crossed(int area, double[] a) {
      double[] crossed = new double[influence.length];
      for (int k = 0; k < influence.length; k++) {
        crossed[k] =
            v.unitForm(area, influence[k], a)
                + Matrices.form(
                    design.zTotals(area, influence[k]),
                    v.variances.effects(),
                    missedEffects(area, a));
        for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
          crossed[k] +=
              v.variances.cluster()
                  * clusters.sum(cluster, influence[k])
                  * missedCluster(cluster, a);
        }
      }
      return crossed;
    }

    /** The unsampled units' linkage errors sum to minus those of the sampled ones. */
    private double linkageTerms(int area, double[] a) {
      ExchangeableDesign linkage = design.linkage();
      double size = data.size(area);
      double sum = 0;
      for (int unit = sample.start(area); linkage != null && unit < sample.end(area); unit++) {
        sum += linkage.finiteCorrection(unit) * v.linkageVariances[unit] * (1 / size + 2 * a[unit]);
      }
      return data.unsampledShare(area) == 0 ? 0 : sum / size;
    }
  }
}
