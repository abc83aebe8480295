package org.linksae.bridge;

import org.linksae.register.progressive.Misclassification;

/** The entry for {@code sae_misclassification()}. */
final class MisclassificationTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    double[][] counts = request.columns("counts");
    Misclassification fit =
        Misclassification.fit(
            counts[0], counts[1], counts[2], counts[3], request.settings(), request.execution());
    RegisterReplies.estimates(reply, fit.estimates(), fit.status());
    RegisterReplies.direct(reply, fit.direct());
    reply.coefficients(fit.overall());
    reply.numbers("sizes", fit.sizes());
  }
}
