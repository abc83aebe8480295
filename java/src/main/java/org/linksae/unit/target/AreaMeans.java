package org.linksae.unit.target;

import org.linksae.data.Covariates;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.FittedModel;
import org.linksae.unit.model.PopulationMeans;

/**
 * The means of the areas, then of any groups: the responses that the model keeps, plus its
 * predictions for the other units, over N.
 */
public final class AreaMeans {
  private AreaMeans() {}

  public static double[] of(FittedModel fit, PopulationMeans population, Execution execution) {
    UnitData data = population.data();
    Sample sample = fit.design().sample();
    Covariates predicted = population.predicted(fit);
    double[] means = population.clusterShares().predictedParts(fit);
    for (int area = 0; area < means.length; area++) {
      double kept = fit.keepsResponses() ? sample.sum(area, sample.response()) : 0;
      means[area] +=
          kept / data.size(area)
              + predicted.predict(area, fit.coefficients(area))
              + Vectors.dot(population.predictedZ(fit, area), fit.effects(area));
    }
    fit.correct(means, population, execution);
    return data.domains().extend(means);
  }

  /**
   * Returns the target in populations drawn from a fit. Unsampled units enter only through their
   * sum.
   */
  public static Target<FittedModel> drawnFrom(
      FittedModel fit, PopulationMeans population, DrawOrder order) {
    UnitData data = population.data();
    double[] unsampledFit =
        data.unsampledPart(data.sample().covariates()).predict(fit.coefficients());
    double[] multipliers = population.unsampledMultipliers(fit.variances().power());
    Target.Errors<FittedModel> errors =
        (refit, drawn, random, execution) -> {
          double[] truth = new double[data.areaCount()];
          for (int area : order.areas()) {
            if (area < truth.length) {
              double total =
                  data.sample().sum(area, drawn.own())
                      + drawn.linkageTotals()[area]
                      + drawn.errors()[area].sum(random, multipliers[area]);
              truth[area] =
                  total / data.size(area)
                      + unsampledFit[area]
                      + Vectors.dot(population.unsampledZ(area), drawn.effects()[area])
                      + population
                          .clusterShares()
                          .drawPart(
                              area, drawn.clusterEffects(), fit.variances().cluster(), random);
            }
          }
          return NewVectors.difference(
              of(refit, population, execution), data.domains().extend(truth));
        };
    return new Target<>(data.domains().count(), errors);
  }
}
