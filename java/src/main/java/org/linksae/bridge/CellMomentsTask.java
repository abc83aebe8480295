package org.linksae.bridge;

import org.linksae.linkage.CellMoments;

/** Sums the products of a run of register rows by cell. R adds up the runs. */
final class CellMomentsTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    reply.columns(
        "products",
        CellMoments.sumProducts(
            request.covariates("x"), request.indexes("cell"), request.covariates("cell_means")));
  }
}
