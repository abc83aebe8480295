package org.linksae.bridge;

import java.util.List;
import org.linksae.unit.target.census.DirectIndicators;

/** The indicators of {@code sae_direct()}, each with the values whose mean has its variance. */
final class DirectIndicatorsTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    double[] responses = request.doubles("y");
    int[] area = request.indexes("area");
    double[] weights = request.doubles("weights");
    double[] unitWeights = request.doubles("unit_weights");
    double threshold = request.number("threshold");
    List<DirectIndicators.Linearised> all =
        EbpInputs.indicators(request).stream()
            .map(
                one ->
                    DirectIndicators.linearised(
                        one, threshold, responses, area, weights, unitWeights))
            .toList();
    reply.columns(
        "estimates",
        all.stream().map(DirectIndicators.Linearised::estimates).toArray(double[][]::new));
    reply.columns(
        "values", all.stream().map(DirectIndicators.Linearised::values).toArray(double[][]::new));
  }
}
