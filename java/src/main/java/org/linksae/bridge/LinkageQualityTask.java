package org.linksae.bridge;

import org.linksae.register.quality.LinkageQuality;

/** The entry for {@code sae_linkage_quality()}. */
final class LinkageQualityTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    LinkageQuality quality = assess(request);
    RegisterReplies.estimates(reply, quality.estimates(), quality.status());
    RegisterReplies.direct(reply, quality.direct());
    reply.numbers("sizes", quality.sizes());
    reply.numbers("effective_sizes", quality.effectiveSizes());
    reply.numbers(
        "test", quality.test().statistic(), quality.test().degrees(), quality.test().pValue());
  }

  private static LinkageQuality assess(Request request) {
    if (request.has("outcomes")) {
      return LinkageQuality.ofOutcomes(
          request.columns("outcomes"), request.settings(), request.execution());
    }
    if (request.has("wrong")) {
      return LinkageQuality.ofAudit(
          request.columns("wrong"),
          request.columns("checked"),
          request.settings(),
          request.execution());
    }
    return LinkageQuality.ofMatchProbabilities(
        request.indexes("area"), request.doubles("match_probability"));
  }
}
