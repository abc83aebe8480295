package org.linksae.bridge;

import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.unit.ebp.EbpGroups;
import org.linksae.unit.ebp.Indicator;

/**
 * The last call of {@code sae_ebp()} with groups. R has added up the sums of the census's parts.
 */
final class EbpGroupsTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    double[][] sums = request.columns("group_sums");
    List<Indicator> indicators = EbpInputs.indicators(request);
    AreaEstimates means = EbpGroups.estimates(sums, indicators, request.number("level"));
    reply.estimates(EbpInputs.ofType(request, means, EbpGroups.weights(sums)));
  }
}
