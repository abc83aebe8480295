package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Clusters;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.StoredRows;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.UnitDesign;

/**
 * The identity of {@link AreaDerivatives} at two levels. Given u the clusters are independent, so
 * the covariance of an area's score is the mean of its clusters' covariances given u, plus the
 * covariance of the sum of their means given u. One for each thread.
 */
final class NestedDerivatives {
  private final UnitDesign design;
  private final NestedRule rule;
  private final DMatrixRMaj hessian;
  private final AreaDerivatives ofArea;
  private final AreaDerivatives ofCluster;

  /** The place of s_u among the parameters. That of s_v follows. */
  private final int areaIndex;

  NestedDerivatives(
      UnitDesign design,
      UnitLikelihood units,
      NestedRule rule,
      QuadraturePoint point,
      double[] gradient,
      DMatrixRMaj hessian) {
    this.design = design;
    this.rule = rule;
    this.hessian = hessian;
    areaIndex = point.width();
    StoredRows rows = StoredRows.dense(design.sample().covariates().columns());
    ofArea = new AreaDerivatives(design, units, rows, point, 1, gradient, hessian);
    ofCluster = new AreaDerivatives(design, units, rows, point, 2, gradient, hessian);
  }

  /** Takes an area that the rule has integrated, and writes its units' and clusters' posteriors. */
  AreaMoments add(int area, UnitPosteriors posteriors, ClusterMoments[] moments) {
    Clusters clusters = design.clusters();
    ofArea.begin(rule.outer);
    for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
      moments[cluster] = addCluster(cluster, posteriors);
    }
    AreaMoments whole = ofArea.summarise(rule.outer, design.sample().sum(area, posteriors.trust()));
    // The parameters also move the posterior of u / s_u, and v with it.
    double[] moved = whole.slopes()[0].clone();
    moved[areaIndex] -= Vectors.dot(rule.outer.weights, rule.outer.nodes[0], 0, rule.outer.count);
    for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
      Vectors.addScaled(moments[cluster].slope(), moved, moments[cluster].derivatives());
    }
    return whole;
  }

  private ClusterMoments addCluster(int cluster, UnitPosteriors posteriors) {
    ClusterNodes nodes = new ClusterNodes(rule, cluster);
    double power = rule.powers[cluster];
    ofCluster.begin(nodes);
    double[] bends = new double[nodes.count];
    for (int unit : design.clusters().units(cluster)) {
      ofCluster.addUnit(unit, nodes, power, posteriors);
      Vectors.addScaled(power, ofCluster.unit.byPredictor[0], bends, 0, nodes.count);
    }
    addSpreadGivenNode(nodes, bends);

    double[] given = new double[rule.outer.count];
    double[] deviations = nodes.standardised[1].clone();
    Vectors.scale(rule.clusterScale, deviations);
    nodes.centre(deviations, 1, given);
    double[] weighted = product(nodes.joint, deviations);
    double[] derivatives = addScores(nodes, power, weighted);

    double[] errors = NewVectors.pick(ofCluster.unit.errorSums, nodes.nodeOfPair);
    nodes.centre(errors, 1, ofArea.unit.errorSums);
    ofArea.unit.errorVariance +=
        ofCluster.unit.errorVariance + Vectors.dot(product(nodes.joint, errors), errors);

    EffectPosterior area = rule.outer.intercept();
    double effect = Vectors.dot(area.probabilities(), given);
    derivatives[areaIndex + 1] += effect / rule.clusterScale;
    Arrays.setAll(given, node -> given[node] - effect);
    double[] tilted = product(area.probabilities(), given);
    double covariance = Vectors.dot(tilted, area.means());
    double slope = area.variance() > 0 ? covariance / area.variance() : 0;
    return new ClusterMoments(
        effect,
        slope,
        Math.max(
            0, Vectors.dot(weighted, deviations) + Vectors.dot(tilted, given) - slope * covariance),
        Vectors.dot(weighted, errors),
        area.meanWithout(Arrays.stream(nodes.logDensities).map(log -> power * log).toArray()),
        derivatives);
  }

  /** The Hessian by s_u and s_v took the effects at their means given w; this adds their spread. */
  private void addSpreadGivenNode(ClusterNodes nodes, double[] bends) {
    for (int k = 0; k < 2; k++) {
      for (int l = 0; l <= k; l++) {
        double sum = 0;
        for (int pair = 0; pair < nodes.joint.length; pair++) {
          int node = nodes.nodeOfPair[pair];
          sum +=
              nodes.joint[pair]
                  * bends[node]
                  * nodes.standardised[k][pair]
                  * (nodes.standardised[l][pair] - nodes.nodes[l][node]);
        }
        hessian.add(areaIndex + k, areaIndex + l, sum);
      }
    }
  }

  /**
   * Passes the cluster's mean scores given u to its area, and adds their covariance given u to the
   * Hessian. Returns their products with the weighted deviations.
   */
  private double[] addScores(ClusterNodes nodes, double power, double[] deviations) {
    int[] active = ofCluster.active();
    double[][] scores = new double[active.length][];
    double[] products = new double[hessian.numRows];
    for (int place = 0; place < active.length; place++) {
      int parameter = active[place];
      double[] score = NewVectors.pick(ofCluster.scores[parameter], nodes.nodeOfPair);
      score = parameter == areaIndex + 1 ? product(score, nodes.standardised[1]) : score;
      nodes.centre(score, power, ofArea.scores[parameter]);
      ofArea.isActive[parameter] = true;
      // The area gives its own score by s_u the factor u / s_u.
      scores[place] = parameter == areaIndex ? product(score, nodes.standardised[0]) : score;
      products[parameter] = Vectors.dot(deviations, scores[place]);
      double[] weighted = product(nodes.joint, scores[place]);
      for (int other = 0; other <= place; other++) {
        hessian.add(parameter, active[other], power * Vectors.dot(weighted, scores[other]));
      }
    }
    ofCluster.clear(active);
    return products;
  }

  private static double[] product(double[] a, double[] b) {
    double[] product = a.clone();
    for (int at = 0; at < product.length; at++) {
      product[at] *= b[at];
    }
    return product;
  }
}
