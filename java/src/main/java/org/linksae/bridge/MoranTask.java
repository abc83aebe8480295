package org.linksae.bridge;

import org.linksae.area.effect.MoranTest;

/** The entry for {@code sae_moran()}. */
final class MoranTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    MoranTest test =
        MoranTest.of(
            request.doubles("y"),
            request.doubles("variances"),
            request.covariates("x"),
            LatentInputs.neighbours(request));
    reply.numbers("moments", test.statistic(), test.mean(), test.variance());
    reply.numbers("z", test.z());
    reply.numbers("greater", test.pGreater());
    reply.numbers("less", test.pLess());
    reply.numbers("two.sided", test.pTwoSided());
  }
}
