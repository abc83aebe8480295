package org.linksae.area.fh;

import java.util.Optional;

/**
 * The choices of a Fay-Herriot fit. Start from {@link #of}.
 *
 * @param method must be {@link VarianceMethod#MOMENTS} with functional covariate errors, and {@link
 *     VarianceMethod#ML} with robustness
 */
public record FayHerriotModel(
    VarianceMethod method,
    Transform transform,
    IntervalMethod interval,
    Optional<CovariateErrors> errors,
    Optional<Robustness> robustness) {
  public FayHerriotModel(
      VarianceMethod method,
      Transform transform,
      IntervalMethod interval,
      Optional<CovariateErrors> errors) {
    this(method, transform, interval, errors, Optional.empty());
  }

  public static FayHerriotModel of(VarianceMethod method) {
    return new FayHerriotModel(method, Transform.NONE, IntervalMethod.AUTO, Optional.empty());
  }

  public FayHerriotModel withTransform(Transform transform) {
    return new FayHerriotModel(method, transform, interval, errors, robustness);
  }

  public FayHerriotModel withInterval(IntervalMethod interval) {
    return new FayHerriotModel(method, transform, interval, errors, robustness);
  }

  public FayHerriotModel withErrors(CovariateErrors errors) {
    return new FayHerriotModel(method, transform, interval, Optional.of(errors), robustness);
  }

  public FayHerriotModel withRobustness(Robustness robustness) {
    return new FayHerriotModel(method, transform, interval, errors, Optional.of(robustness));
  }

  boolean isFunctional() {
    return errors.isPresent() && !errors.get().structural();
  }

  /** Returns whether the interval comes from a fit of its own, and not from the MSE. */
  boolean refitsInterval() {
    return interval == IntervalMethod.EFFICIENT || interval == IntervalMethod.BOOTSTRAP;
  }
}
