package org.linksae.bridge;

import org.linksae.data.OutcomeFamily;
import org.linksae.study.GlmmEstimator;
import org.linksae.study.UnitEstimator;
import org.linksae.unit.glmm.GlmmFit;
import org.linksae.unit.glmm.GlmmOptions;

/** The entry for {@code sae_glmm()}. */
final class GlmmTask implements UnitTask<GlmmFit> {

  @Override
  public UnitEstimator<GlmmFit> estimator(Request request) {
    GlmmOptions options =
        GlmmOptions.of(request.choice("family", OutcomeFamily.class))
            .withTrials(UnitInputs.optional(request, "trials"))
            .withWeights(UnitInputs.optional(request, "weights"))
            .withGroups(UnitInputs.groups(request))
            .withTotals(UnitInputs.totals(request));
    return new GlmmEstimator(
        options, new PulledRows(request), UnitInputs.optionalIndexes(request, "population_cell"));
  }

  @Override
  public void replyOwn(Reply reply, GlmmFit fit) {
    reply.numbers("area_effects", fit.areaEffects());
    reply.numbers("effect_errors", fit.effectErrors());
    reply.numbers("dispersion", fit.dispersion());
    reply.numbers("expected", fit.expected());
    reply.numbers("response_variances", fit.variances());
    reply.numbers("log_likelihood", fit.logLikelihood());
  }
}
