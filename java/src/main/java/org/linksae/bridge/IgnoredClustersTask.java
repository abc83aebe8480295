package org.linksae.bridge;

import org.linksae.diagnostics.ClusterTest;

/** The entry for the test of a survey design's clusters, where the model leaves them out. */
final class IgnoredClustersTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    ClusterTest test =
        ClusterTest.of(
            request.doubles("residuals"), request.indexes("area"), request.indexes("cluster"));
    reply.numbers("ratio", test.ratio());
    reply.flag("matters", test.matters());
  }
}
