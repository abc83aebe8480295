package org.linksae.bridge;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Domains;
import org.linksae.unit.ebp.BlendedEbp;

/**
 * The last call of {@code sae_ebp()} under {@code link_auto()}. Each candidate has predicted the
 * whole census.
 */
final class EbpBlendTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    Domains domains =
        new Domains(
            request.doubles("area_weights"),
            request.has("group") ? request.indexes("group") : new int[0]);
    double[] perUnit = Arrays.stream(domains.sizes()).map(size -> 1 / size).toArray();
    List<double[][]> refits = new ArrayList<>();
    List<AreaEstimates> means = new ArrayList<>();
    for (int candidate = 1; request.has("refits" + candidate); candidate++) {
      refits.add(request.columns("refits" + candidate));
      double[][] columns = request.columns("estimates" + candidate);
      means.add(
          EbpInputs.ofType(
              request, new AreaEstimates(columns[0], columns[1], columns[2], columns[3]), perUnit));
    }
    BlendedEbp.Result result =
        EbpInputs.blended(request).blend(refits, means, domains, request.execution());
    reply.estimates(EbpInputs.ofType(request, result.estimates(), domains.sizes()));
    reply.columns("blend_weights", result.weights());
    reply.numbers("parameters", result.parameters());
  }
}
