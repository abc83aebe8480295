package org.linksae.bridge;

import org.linksae.area.fh.AreaData;
import org.linksae.data.Range;

/** What the tasks of the Fay-Herriot models share. */
final class AreaInputs {
  private AreaInputs() {}

  /** Takes one response, the names of whose arrays start with the prefix. */
  static AreaData data(Request request, String prefix) {
    AreaData data =
        new AreaData(
            request.doubles(prefix + "y"),
            request.doubles(prefix + "precision"),
            request.flag("effective_sizes"),
            request.covariates(prefix + "x"));
    return request.has(prefix + "n")
        ? data.withSizes(request.doubles(prefix + "n"), request.doubles(prefix + "N"))
        : data;
  }

  /** Adds the limits that all rows share. */
  static void range(Range range, Reply reply) {
    reply.numbers("range", range.least(0), range.most(0));
  }
}
