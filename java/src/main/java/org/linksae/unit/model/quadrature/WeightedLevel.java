package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import org.linksae.data.Clusters;
import org.linksae.data.Sample;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.UnitDesign;

/**
 * What survey weights add to every prediction. The effective weights a correct each area's effect
 * only as far as its sample outweighs the prior, and count the areas by effective size. One scoring
 * step toward the fully weighted equation sum w psi = 0 restores the level, where psi is a unit's
 * expected score. It is zero for equal weights. A cluster has such a term for its effect too.
 */
record WeightedLevel(double shift, double variance) {
  static final WeightedLevel NONE = new WeightedLevel(0, 0);

  static WeightedLevel of(UnitDesign design, IntegratedLikelihood.Value value) {
    Sample sample = design.sample();
    double[] shares = design.weights().clone();
    Vectors.scale(1 / Vectors.sum(shares), shares);
    double[] effective = design.effectiveWeights();
    double[] inArea = design.effectiveWeightsInArea();
    double size = Vectors.sum(inArea);
    Clusters clusters = design.clusters();
    double[] powers = design.effectiveClusterWeights();
    double[] pull = value.units().pull();
    double information =
        Vectors.dot(shares, Arrays.stream(pull).map(score -> score * score).toArray());
    double[] terms = new double[pull.length];
    double[] ofClusters = new double[clusters.count()];
    for (int area = 0; area < sample.areaCount(); area++) {
      double effectVariance = value.areas()[area].covariance().get(0);
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        terms[unit] =
            pull[unit]
                * ((shares[unit] - inArea[unit] / size) / information
                    + shares[unit] * effectVariance * (effective[unit] - 1));
      }
      for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
        double share = clusters.sum(cluster, shares);
        ofClusters[cluster] =
            clusters.sum(cluster, terms)
                + (share - clusters.sum(cluster, inArea) / size)
                    * value.clusters()[cluster].effect()
                + share
                    * effectVariance
                    * (powers[cluster] - 1)
                    * clusters.dot(cluster, effective, pull);
      }
    }
    double[] independent = clusters.isEmpty() ? terms : ofClusters;
    return new WeightedLevel(Vectors.sum(independent), Vectors.dot(independent, independent));
  }
}
