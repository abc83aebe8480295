package org.linksae.bridge;

import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.register.UnsmoothedEstimates;

/** What the replies of the register estimators share. */
final class RegisterReplies {
  private RegisterReplies() {}

  /** Tables are large, so an MSE and limits that were not computed are not sent. */
  static void estimates(Reply reply, AreaEstimates estimates, FitStatus status) {
    if (status.mseMethod() == MseMethod.NONE) {
      reply.numbers("estimate", estimates.estimate());
    } else {
      reply.estimates(estimates);
    }
    reply.status(status);
  }

  static void direct(Reply reply, UnsmoothedEstimates direct) {
    reply.numbers("direct_estimate", direct.estimate());
    reply.numbers("direct_variance", direct.variance());
  }
}
