package org.linksae.area.latent;

import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.QuasiNewton;

/** Maximises the likelihood. One for each thread. */
record LatentSearch(Smoother smoother, Outcomes outcomes, boolean restricted, int maxIterations) {
  /** Log-likelihoods that differ by less are taken as equal. */
  private static final double NOISE = 1e-6;

  /** A coordinate this near to a bound is tried at it. */
  private static final double NEAR_BOUND = 0.02;

  /** A search starts this far from any bound, where the gradient is zero whatever the data. */
  private static final double CLEARANCE = 0.05;

  /** The point, its log-likelihood, and how the search went. */
  record Peak(LatentLikelihood.Point point, double value, FixedPoint.Outcome outcome) {}

  /**
   * A variance of zero hides its correlation, which may then have a better value elsewhere, so the
   * search is repeated from a strong one.
   *
   * @param tolerance the squared step, in standard errors, at which to stop
   */
  Peak maximise(double tolerance) {
    LatentModel model = smoother.model;
    Peak peak =
        from(
            LatentLikelihood.first(smoother, outcomes, EffectParameters.start(model, 0.4)),
            tolerance);
    EffectParameters found = peak.point().parameters();
    if (model.free.stream()
        .anyMatch(free -> free.isCorrelation() && found.covariance(free.effect(), 0, 0) == 0)) {
      Peak other =
          from(
              new LatentLikelihood.Point(EffectParameters.start(model, 0.9), peak.point().mode()),
              tolerance);
      return other.outcome().converged() && other.value() > peak.value() + NOISE ? other : peak;
    }
    return peak;
  }

  Peak from(LatentLikelihood.Point start, double tolerance) {
    LatentLikelihood likelihood = new LatentLikelihood(smoother, outcomes, restricted, start);
    double[] x = likelihood.coordinates(start.parameters());
    for (int j = 0; j < smoother.model.free.size(); j++) {
      double bound = nearestBound(j, x[j]);
      if (Math.abs(x[j] - bound) < NEAR_BOUND) {
        x[j] = bound - Math.copySign(CLEARANCE, bound);
      }
    }
    FixedPoint.Outcome outcome =
        new QuasiNewton(likelihood::valueAndGradient, 1e-5, NOISE)
            .guidedBy(likelihood::information)
            .maximise(x, tolerance, maxIterations);
    double value = likelihood.value(x);
    for (int j = 0; j < smoother.model.free.size(); j++) {
      double[] trial = x.clone();
      trial[j] = nearestBound(j, x[j]);
      if (Math.abs(x[j] - trial[j]) < NEAR_BOUND
          && likelihood.value(trial) > value - NOISE - tolerance) {
        x[j] = trial[j];
      }
    }
    return new Peak(likelihood.moveTo(x), likelihood.value(x), outcome);
  }

  /** Returns NaN for a coordinate that has none. */
  private double nearestBound(int j, double coordinate) {
    LatentModel.Free free = smoother.model.free.get(j);
    if (free.isCorrelation()) {
      return Math.PI * (Math.floor(coordinate / Math.PI) + 0.5);
    }
    return free.a() == free.b() ? 0 : Double.NaN;
  }
}
