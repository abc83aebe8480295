package org.linksae.bridge;

import org.linksae.data.PopulationMultipliers;
import org.linksae.unit.eblup.Eblup;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.eblup.EblupOptions;
import org.linksae.unit.eblup.Likelihood;

/** The entry for {@code sae_eblup()}. */
final class EblupTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    EblupFit fit =
        Eblup.fit(
            UnitInputs.data(request),
            UnitInputs.linkage(request),
            request.choice("method", Likelihood.class),
            options(request),
            request.settings(),
            request.execution());
    reply.estimates(fit.estimates());
    replyModel(reply, fit);
    reply.numbers("log_likelihood", fit.logLikelihood());
    reply.status(fit.status());
  }

  private static EblupOptions options(Request request) {
    EblupOptions options =
        EblupOptions.none()
            .withTerms(UnitInputs.terms(request))
            .withTotals(request.has("totals") && request.flag("totals"))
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
    return request.has("group") ? options.withGroups(request.indexes("group")) : options;
  }

  /** Adds all of a fit but its estimates, likelihood and status. */
  static void replyModel(Reply reply, EblupFit fit) {
    reply.coefficients(fit.coefficients());
    reply.numbers("variance", fit.areaVariance(), fit.unitVariance());
    reply.numbers("area_effects", fit.areaEffects());
    reply.numbers("fitted", fit.fitted());
    fit.mismatch().ifPresent(mismatch -> UnitInputs.reply(reply, mismatch));
    fit.terms()
        .ifPresent(
            terms -> {
              reply.numbers("effect_covariance", terms.effectCovariance());
              reply.columns("effects", terms.effects());
              reply.numbers("variance_power", terms.power(), terms.powerError());
            });
  }
}
