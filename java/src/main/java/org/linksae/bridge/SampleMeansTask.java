package org.linksae.bridge;

import org.linksae.diagnostics.SampleMeans;
import org.linksae.numeric.NewVectors;

/** The entry for the direct estimates beside a unit-level fit. */
final class SampleMeansTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    double[] sizes = request.doubles("sizes");
    SampleMeans means = means(request, sizes);
    SampleMeans result = request.flag("totals") ? means.totals(sizes) : means;
    reply.numbers("estimate", result.estimate());
    reply.numbers("variance", result.variance());
  }

  private static SampleMeans means(Request request, double[] sizes) {
    double[] y = request.doubles("y");
    int[] area = request.indexes("area");
    if (request.has("trials")) {
      return SampleMeans.ofShares(y, request.doubles("trials"), area, sizes);
    }
    double[] weights =
        request.has("weights") ? request.doubles("weights") : NewVectors.filled(y.length, 1);
    return request.has("cluster")
        ? SampleMeans.ofClusters(y, weights, area, request.indexes("cluster"), sizes)
        : SampleMeans.of(y, weights, area, sizes);
  }
}
