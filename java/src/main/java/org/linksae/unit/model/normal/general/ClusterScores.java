package org.linksae.unit.model.normal.general;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Clusters;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;

/**
 * What clusters add to a {@link GeneralLikelihood}, whose last parameter is then s2v. A cluster has
 * the total precision T, the damping q = 1 / (1 + s2v T) and h = q T; its area's effect has the
 * posterior variance C.
 */
record ClusterScores(AreaCovariances v) {
  /** Adds the score by s2v and its restriction term, given V^-1 r, V^-1 X and cov(b). */
  void addScore(
      double[] solved, double[][] solvedX, DMatrixRMaj covariance, double[] score, double[] terms) {
    Clusters clusters = v.design.clusters();
    double[][] totals = Arrays.stream(solvedX).map(clusters::sums).toArray(double[][]::new);
    DMatrixRMaj products = covariance.createLike();
    CrossProducts.add(totals, 0, clusters.count(), products);
    terms[terms.length - 1] = Matrices.traceOfProduct(covariance, products);
    for (int area = 0; area < v.posteriors.length; area++) {
      for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
        double h = v.clusterPrecisions[cluster];
        double expected = h * (1 - v.posteriors[area].get(0) * h);
        score[score.length - 1] += (Math.pow(clusters.sum(cluster, solved), 2) - expected) / 2;
      }
    }
  }

  /** Takes, for s2e and any power, each unit's derivative of R over R^2. */
  void addInformation(double[][] squared, DMatrixRMaj information) {
    Clusters clusters = v.design.clusters();
    double[][] sums = Arrays.stream(squared).map(clusters::sums).toArray(double[][]::new);
    int last = information.numRows - 1;
    for (int area = 0; area < v.posteriors.length; area++) {
      int from = clusters.start(area);
      int to = clusters.end(area);
      double c = v.posteriors[area].get(0);
      double squares = Vectors.dot(v.clusterPrecisions, v.clusterPrecisions, from, to);
      double left = 1 - c * Vectors.sum(v.clusterPrecisions, from, to);
      CrossProducts.addSymmetric(information, last, 0, left * left * squares / 2);
      for (int cluster = from; cluster < to; cluster++) {
        double h = v.clusterPrecisions[cluster];
        double q = v.dampings[cluster];
        double g = v.variances.cluster() * q;
        // The squared length of the cluster's row of I - C 1 h'.
        double row = 1 - 2 * c * h + c * c * squares;
        information.add(last, last, h * h * row / 2);
        for (int a = 0; a < sums.length; a++) {
          CrossProducts.addSymmetric(information, last, 1 + a, q * q * sums[a][cluster] * row / 2);
          for (int b = 0; b <= a; b++) {
            double both = sums[a][cluster] * sums[b][cluster];
            CrossProducts.addSymmetric(
                information, 1 + a, 1 + b, both * g * (g + 2 * c * q * q) / 2);
          }
        }
      }
    }
  }
}
