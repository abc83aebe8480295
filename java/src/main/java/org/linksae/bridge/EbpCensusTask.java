package org.linksae.bridge;

import java.util.Arrays;
import org.linksae.data.AreaEstimates;
import org.linksae.numeric.Vectors;
import org.linksae.unit.ebp.Census;
import org.linksae.unit.ebp.Ebp;
import org.linksae.unit.ebp.EbpGroups;
import org.linksae.unit.ebp.EbpPrediction;

/**
 * The calls of {@code sae_ebp()} that each predict a few areas of the census or, given
 * "whole_groups", a few groups.
 */
final class EbpCensusTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    Census census =
        Census.of(request.covariates("census"), request.indexes("census_area"))
            .withCounts(UnitInputs.optional(request, "census_counts"))
            .withWeights(UnitInputs.optional(request, "census_weights"))
            .withMultipliers(UnitInputs.optional(request, "census_multipliers"))
            .withClusters(UnitInputs.optionalIndexes(request, "census_cluster"));
    Ebp ebp = EbpInputs.ebp(request);
    double[][] refits = request.columns("refits");
    if (request.has("whole_groups")) {
      reply.estimates(
          ebp.predictGroups(refits, census, request.indexes("whole_groups"), request.execution()));
      return;
    }
    EbpPrediction part = ebp.predict(refits, census, request.execution());
    reply.estimates(EbpInputs.ofType(request, part.estimates(), part.weights()));
    AreaEstimates direct = EbpInputs.ofType(request, part.direct(), part.weights());
    reply.numbers("area_weights", part.weights());
    reply.numbers("direct", direct.estimate());
    reply.numbers("direct_variance", direct.mse());
    if (request.has("group")) {
      reply.columns("group_sums", groupSums(request, part));
    }
  }

  /** The array "group" holds each area's group at each level in turn. */
  private static double[][] groupSums(Request request, EbpPrediction part) {
    int[] groups = request.indexes("group");
    int areas = request.integer("area_count");
    int count = request.integer("group_count");
    double[][] sums = EbpGroups.sums(part, groups, count);
    for (int from = areas; from < groups.length; from += areas) {
      double[][] level =
          EbpGroups.sums(part, Arrays.copyOfRange(groups, from, from + areas), count);
      for (int k = 0; k < sums.length; k++) {
        Vectors.addScaled(1, level[k], sums[k]);
      }
    }
    return sums;
  }
}
