package org.linksae.unit.target.census;

import org.linksae.unit.ebp.Transformation;
import org.linksae.unit.model.ClusterPosteriors;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.transformed.TransformedFit;

/** What a census needs of a fit, with the coefficients for its own columns. */
record Scenario(
    Transformation transformation,
    Variances variances,
    double[] censusCoefficients,
    ClusterPosteriors clusters) {
  static Scenario of(TransformedFit fit) {
    LikelihoodFit model = fit.model();
    return new Scenario(
        fit.transformation(),
        model.variances(),
        model.design().sample().basis().originalCoefficients(model.coefficients()),
        model.clusterPosteriors());
  }

  /** Returns this scenario with the sampled clusters' effects known. */
  Scenario withClusterEffects(double[] effects) {
    return new Scenario(
        transformation, variances, censusCoefficients, ClusterPosteriors.at(effects));
  }
}
