package org.linksae.bridge;

import org.linksae.data.PopulationMultipliers;
import org.linksae.study.EblupEstimator;
import org.linksae.study.UnitEstimator;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.eblup.EblupOptions;
import org.linksae.unit.eblup.Likelihood;

/** The entry for {@code sae_eblup()}. */
final class EblupTask implements UnitTask<EblupFit> {
  @Override
  public UnitEstimator<EblupFit> estimator(Request request) {
    Likelihood likelihood = request.choice("method", Likelihood.class);

    return new EblupEstimator(likelihood, options(request));
  }

  @Override
  public void replyOwn(Reply reply, EblupFit fit) {
    reply.numbers("area_effects", fit.areaEffects());
    reply.numbers("blend_weights", fit.blendWeights());
    reply.numbers("log_likelihood", fit.logLikelihood());
    fit.clusters()
        .ifPresent(
            clusters -> {
              reply.numbers("cluster_variance", clusters.variance());
              reply.numbers("cluster_effects", clusters.effects());
            });
    fit.terms()
        .ifPresent(
            terms -> {
              reply.numbers("effect_covariance", terms.effectCovariance());
              reply.columns("effects", terms.effects());
              reply.numbers("variance_power", terms.power(), terms.powerError());
            });
  }

  private static EblupOptions options(Request request) {
    EblupOptions options =
        EblupOptions.none()
            .withTerms(UnitInputs.terms(request))
            .withGroups(UnitInputs.groups(request))
            .withTotals(UnitInputs.totals(request))
            .withUnknownCounts(UnitInputs.optional(request, "unknown_counts"));
    if (request.has("slope_means")) {
      options = options.withSlopeMeans(request.columns("slope_means"));
    }
    if (request.has("population_multipliers")) {
      options =
          options.withMultipliers(
              PopulationMultipliers.of(
                  request.doubles("population_multipliers"),
                  request.indexes("multiplier_area"),
                  request.doubles("multiplier_counts")));
    }
    return options;
  }
}
