package org.linksae.area.fh;

import java.util.Optional;

/**
 * The choices of a Fay-Herriot fit. Start from {@link #of}.
 *
 * @param method must be {@link VarianceMethod#MOMENTS} with functional covariate errors
 */
public record FayHerriotModel(
    VarianceMethod method,
    Transform transform,
    IntervalMethod interval,
    Optional<CovariateErrors> errors) {
  public static FayHerriotModel of(VarianceMethod method) {
    return new FayHerriotModel(method, Transform.NONE, IntervalMethod.AUTO, Optional.empty());
  }

  public FayHerriotModel withTransform(Transform transform) {
    return new FayHerriotModel(method, transform, interval, errors);
  }

  public FayHerriotModel withInterval(IntervalMethod interval) {
    return new FayHerriotModel(method, transform, interval, errors);
  }

  public FayHerriotModel withErrors(CovariateErrors errors) {
    return new FayHerriotModel(method, transform, interval, Optional.of(errors));
  }

  boolean isFunctional() {
    return errors.isPresent() && !errors.get().structural();
  }

  /** Returns whether the interval comes from a fit of its own, and not from the MSE. */
  boolean refitsInterval() {
    return interval == IntervalMethod.EFFICIENT || interval == IntervalMethod.BOOTSTRAP;
  }
}
