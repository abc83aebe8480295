package org.linksae.bridge;

import org.linksae.diagnostics.BrownTest;

/** The entry for the test of {@code sae_compare()}. */
final class BrownTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    BrownTest test =
        BrownTest.of(
            request.doubles("estimate"),
            request.doubles("mse"),
            request.doubles("direct.estimate"),
            request.doubles("direct.mse"));
    reply.numbers("brown", test.statistic());
    reply.integers("df", test.degrees());
    reply.numbers("p_value", test.pValue());
  }
}
