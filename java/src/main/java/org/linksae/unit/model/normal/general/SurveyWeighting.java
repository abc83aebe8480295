package org.linksae.unit.model.normal.general;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Clusters;
import org.linksae.data.Sample;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.ClusterPosteriors;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;

/**
 * The random intercept model under survey weights w (You and Rao, 2002). With o = w / R scaled to
 * sum to one in an area, the area's effect is g sum o r, where g = s2u / (s2u + sum o^2 R), and the
 * coefficients solve sum (w / R) (x - g sum o x) r = 0. Equal weights, or none, give the BLUP.
 *
 * <p>Clusters repeat this one level down. With o scaled within a cluster, its effect is c (sum o r
 * - u), where c = s2v / (s2v + sum o^2 R), and its units count in the area with (1 - c) w / R.
 */
final class SurveyWeighting {
  private final UnitDesign design;
  private final double areaVariance;
  private final double clusterVariance;
  private final Clusters clusters;
  private final double[] precisions;

  /** c by cluster, and c over its sum of w / R. */
  private final double[] gains;

  private final double[] clusterFactors;

  /** g o, by unit. */
  private final double[] shares;

  SurveyWeighting(UnitDesign design, Variances variances, double[] linkageVariances) {
    this.design = design;
    areaVariance = variances.area();
    double[] unitVariances =
        design.unitVariances(variances.unit(), variances.power(), linkageVariances);
    Sample sample = design.sample();
    double[] weights = design.weights();
    precisions = new double[sample.size()];
    for (int unit = 0; unit < precisions.length; unit++) {
      precisions[unit] = (weights.length == 0 ? 1 : weights[unit]) / unitVariances[unit];
    }
    clusters = design.clusters();
    clusterVariance = variances.cluster();
    clusterFactors = clusters.sums(precisions);
    gains = new double[clusters.count()];
    double[] left = new double[gains.length];
    for (int cluster = 0; cluster < gains.length; cluster++) {
      double noise = 0;
      for (int unit : clusters.units(cluster)) {
        noise += Math.pow(precisions[unit] / clusterFactors[cluster], 2) * unitVariances[unit];
      }
      gains[cluster] = clusterVariance / (clusterVariance + noise);
      left[cluster] = noise / (clusterVariance + noise);
      clusterFactors[cluster] = gains[cluster] / clusterFactors[cluster];
    }
    shares = precisions.clone();
    clusters.scale(shares, left);
    for (int area = 0; area < sample.areaCount(); area++) {
      int from = sample.start(area);
      int to = sample.end(area);
      Vectors.scale(1 / Vectors.sum(shares, from, to), shares, from, to);
      double noise = 0;
      for (int unit = from; unit < to; unit++) {
        noise += shares[unit] * shares[unit] * unitVariances[unit];
      }
      for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
        noise += clusterVariance * Math.pow(clusters.sum(cluster, shares), 2);
      }
      Vectors.scale(areaVariance / (areaVariance + noise), shares, from, to);
    }
  }

  /** Returns the coefficients of a fit, weighted if the design has weights. */
  static double[] coefficients(UnitDesign design, double[] unweighted, Variances variances) {
    if (design.weights().length == 0) {
      return unweighted;
    }
    double[][] influence =
        new SurveyWeighting(design, variances, design.linkageVariances(unweighted)).influence();
    double[] residuals = design.residuals(unweighted);
    double[] coefficients = new double[influence.length];
    Arrays.setAll(coefficients, k -> unweighted[k] + Vectors.dot(influence[k], residuals));
    return coefficients;
  }

  double effect(int area, double[] residuals) {
    return design.sample().dot(area, shares, residuals);
  }

  ClusterPosteriors clusterPosteriors(double[] residuals) {
    double[] levels = new double[gains.length];
    Arrays.setAll(
        levels, cluster -> clusterFactors[cluster] * clusters.dot(cluster, precisions, residuals));
    return new ClusterPosteriors(
        levels,
        Arrays.stream(gains).map(gain -> -gain).toArray(),
        Arrays.stream(gains).map(gain -> clusterVariance * (1 - gain)).toArray());
  }

  double[] clusterEffects(double[] residuals) {
    double[] effects = clusterPosteriors(residuals).levels();
    for (int area = 0; effects.length > 0 && area < design.sample().areaCount(); area++) {
      Vectors.addScaled(
          -effect(area, residuals), gains, effects, clusters.start(area), clusters.end(area));
    }
    return effects;
  }

  /** Adds to each of an area's units its residual's weight in the predicted effects of the mean. */
  void addResidualWeights(int area, PopulationMeans population, double[] weights) {
    double ofArea = population.data().unsampledShare(area);
    for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
      double share = population.clusterShares().predicted(cluster);
      ofArea -= share * gains[cluster];
      for (int unit : clusters.units(cluster)) {
        weights[unit] += share * clusterFactors[cluster] * precisions[unit];
      }
    }
    Vectors.addScaled(
        ofArea, shares, weights, design.sample().start(area), design.sample().end(area));
  }

  /** Returns s2u (1 - g). */
  double effectVariance(int area) {
    return areaVariance * Math.max(0, 1 - effect(area, design.z()[0]));
  }

  /** Returns how far a unit's weight lies above its area's mean weight, as a share of that. */
  static double[] excesses(UnitDesign design) {
    Sample sample = design.sample();
    double[] excesses = design.weights().clone();
    for (int area = 0; excesses.length > 0 && area < sample.areaCount(); area++) {
      double mean = sample.sum(area, excesses) / sample.count(area);
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        excesses[unit] = excesses[unit] / mean - 1;
      }
    }
    return excesses;
  }

  /** Returns, for each coefficient, its derivative by each unit's response. */
  double[][] influence() {
    Sample sample = design.sample();
    double[][] x = design.expected().columns();
    double[][] instruments = new double[x.length][sample.size()];
    for (int area = 0; area < sample.areaCount(); area++) {
      for (int k = 0; k < x.length; k++) {
        double shrunk = effect(area, x[k]);
        for (int unit = sample.start(area); unit < sample.end(area); unit++) {
          instruments[k][unit] = precisions[unit] * (x[k][unit] - shrunk);
        }
      }
    }
    for (int k = 0; k < x.length; k++) {
      double[] shrunk = clusterEffects(x[k]);
      for (int cluster = 0; cluster < shrunk.length; cluster++) {
        for (int unit : clusters.units(cluster)) {
          instruments[k][unit] -= precisions[unit] * shrunk[cluster];
        }
      }
    }
    DMatrixRMaj inverse =
        Cholesky.of(
                GeneralLikelihood.symmetricProducts(instruments, x),
                "The survey weights are too unequal to estimate the coefficients. Trim the largest.")
            .inverse();
    double[][] influence = new double[x.length][sample.size()];
    for (int k = 0; k < x.length; k++) {
      for (int l = 0; l < x.length; l++) {
        Vectors.addScaled(inverse.get(k, l), instruments[l], influence[k]);
      }
    }
    return influence;
  }
}
