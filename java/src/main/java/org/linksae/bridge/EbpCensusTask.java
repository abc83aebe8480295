package org.linksae.bridge;

import java.util.function.IntFunction;
import org.linksae.data.AreaEstimates;
import org.linksae.unit.ebp.Census;
import org.linksae.unit.ebp.EbpGroups;
import org.linksae.unit.ebp.EbpPrediction;
import org.linksae.unit.ebp.Indicator;

/** The calls of {@code sae_ebp()} that each predict a few areas of the census. */
final class EbpCensusTask implements Task, RCalls.Caller {
  private IntFunction<Indicator.Function> functions = EbpInputs.NOT_CALLED;

  @Override
  public void connect(RCalls calls) {
    functions = index -> new RIndicator(calls, index);
  }

  @Override
  public void run(Request request, Reply reply) {
    Census census =
        Census.of(request.covariates("census"), request.indexes("census_area"))
            .withCounts(UnitInputs.optional(request, "census_counts"))
            .withWeights(UnitInputs.optional(request, "census_weights"))
            .withMultipliers(UnitInputs.optional(request, "census_multipliers"));
    EbpPrediction part =
        EbpInputs.ebp(request, functions)
            .predict(request.columns("refits"), census, request.execution());
    reply.estimates(EbpInputs.ofType(request, part.estimates(), part.weights()));
    AreaEstimates direct = EbpInputs.ofType(request, part.direct(), part.weights());
    reply.numbers("area_weights", part.weights());
    reply.numbers("direct", direct.estimate());
    reply.numbers("direct_variance", direct.mse());
    if (request.has("group")) {
      reply.columns(
          "group_sums",
          EbpGroups.sums(part, request.indexes("group"), request.integer("group_count")));
    }
  }
}
