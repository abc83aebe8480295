package org.linksae.unit.eblup;

import org.linksae.unit.model.FittedModel;

/**
 * The estimates that clusters add to a fit.
 *
 * @param variance that of the clusters' effects within an area
 * @param effects by the clusters' indexes, zero where there is no sample
 */
public record ClusterEstimates(double variance, double[] effects) {
  static ClusterEstimates of(FittedModel fit) {
    return new ClusterEstimates(
        fit.variances().cluster(), fit.design().clusters().toLabels(fit.clusterEffects()));
  }
}
