package org.linksae.unit.model.quadrature;

import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.DrawOrder;
import org.linksae.data.Notice;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.resampling.Execution;

/**
 * The density f of each sampled response given its linear predictor eta = x'b + z'u. It may have
 * parameters of its own, which enter through channels: further linear predictors, such as a log
 * scale. Channel 0 is eta. Under survey weights, log f is multiplied by the unit's effective
 * weight.
 *
 * <p>An instance stands at the parameters of its last {@link #moveTo}. Threads may work on
 * different units at once.
 */
public interface UnitLikelihood extends UnitDensity {
  /** A first guess at the parameters, with a random intercept alone, and at each area's effect. */
  record Start(double[] coefficients, double areaScale, double[] own, double[] effects) {}

  /** Also settles what is {@link #held}. */
  Start start(Execution execution);

  int ownCount();

  /** Returns what a start fixed, and no search moves. It is stored after the own parameters. */
  default double[] held() {
    return new double[0];
  }

  default void hold(double[] held) {}

  /** Returns whether a wrongly linked response is still one of its area's. */
  boolean staysInArea();

  /** Returns the share of wrongly linked responses that even so come from another area. */
  default double foreignShare() {
    return 0;
  }

  /**
   * Returns any penalty on s_u and the own parameters, and adds its derivatives to the gradient and
   * to the Hessian's lower triangle.
   */
  double penalty(double areaScale, int areaIndex, double[] gradient, DMatrixRMaj hessian);

  /** Moves the own parameters off any point where their gradient vanishes whatever the data. */
  void moveInside(double[] own);

  /** Says whether the own parameters are on their way to a spike of the likelihood. */
  default boolean hasRunOff(double[] own) {
    return false;
  }

  /** Says whether the coefficients are so large that a search gives up. */
  default boolean isTooSteep(double[] coefficients) {
    return false;
  }

  /** Returns the s_u at which a search gives up. */
  default double largestAreaScale() {
    return Double.POSITIVE_INFINITY;
  }

  /**
   * Moves the own parameters to the one of several equivalent points that the derivatives assume.
   */
  void normalise(double[] own);

  /** Returns the scale of a unit's error, in the units of eta. */
  double unitScale(double[] own);

  int channelCount();

  void moveTo(double[] coefficients, double[] own);

  /**
   * Brings the units {@code [from, to)} to those parameters, and returns the part of their log f
   * that {@link #logDensity} leaves out.
   */
  double prepare(int from, int to);

  /** Differentiates a unit's log f at each node of its area. */
  void differentiate(int unit, UnitDerivatives out);

  /** Returns any faster way to do that for runs of at most so many units. */
  default Optional<RunDerivatives.Source> runs(int longest) {
    return Optional.empty();
  }

  LinkageDraw linkageDraw(DrawOrder order);

  /** Takes the covariance of the own parameters, and each unit's probability of a right link. */
  Optional<MismatchEstimates> mismatch(DMatrixRMaj covariance, double[] trust);

  List<Notice> notices(double[] residuals, double[] trust);
}
