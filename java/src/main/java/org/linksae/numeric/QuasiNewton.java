package org.linksae.numeric;

import java.util.Arrays;
import java.util.function.Function;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Maximises a log-likelihood by BFGS, starting from a Hessian of finite differences. Scale the
 * parameters to be about one. An instance keeps its curvature, so a second search nearby is short.
 */
public final class QuasiNewton {
  private static final int MOST_HALVINGS = 25;

  /** A search that can go no higher has converged if its step is this short. */
  private static final double NEAR_ENOUGH = 1e-5;

  /** A guide gives the curvature until the squared step is this short. */
  private static final double GUIDED_UNTIL = 0.1;

  /** A guided search that stays near enough for so many steps is following rounding errors. */
  private static final int MOST_STEPS_NEARBY = 12;

  /** The function to maximise. */
  public interface Objective {
    /** Returns the value, or NaN where there is none, and overwrites the gradient. */
    double at(double[] x, double[] gradient);
  }

  private final Objective objective;
  private final double difference;
  private final double noise;
  private @Nullable DMatrixRMaj curvature;
  private @Nullable Function<double[], DMatrixRMaj> guide;

  /** Takes the step of the finite differences, and the error to which values are computed. */
  public QuasiNewton(Objective objective, double difference, double noise) {
    this.objective = objective;
    this.difference = difference;
    this.noise = noise;
  }

  /**
   * Takes an approximation to minus the Hessian, which replaces the updates far from the maximum.
   * Returns this search.
   */
  public QuasiNewton guidedBy(Function<double[], DMatrixRMaj> information) {
    guide = information;
    return this;
  }

  /**
   * Overwrites x with the maximum. The search stops when the squared length of its step, in
   * standard errors, is below the tolerance.
   */
  public FixedPoint.Outcome maximise(double[] x, double tolerance, int maxIterations) {
    double[] gradient = new double[x.length];
    double[] step = new double[x.length];
    double value = objective.at(x, gradient);
    boolean far = true;
    int stepsNearby = 0;
    for (int iteration = 1; iteration <= maxIterations; iteration++) {
      if (far && guide != null) {
        curvature = Information.positiveInverse(guide.apply(x));
      }
      boolean fresh = curvature == null;
      DMatrixRMaj inverse = curvature == null ? inverseInformation(x, gradient) : curvature;
      curvature = inverse;
      Matrices.multiply(inverse, gradient, step);
      double length = Vectors.dot(step, gradient);
      far = length > GUIDED_UNTIL;
      stepsNearby = guide != null && length < NEAR_ENOUGH ? stepsNearby + 1 : 0;
      if (!(length >= tolerance) || stepsNearby > MOST_STEPS_NEARBY) {
        return new FixedPoint.Outcome(Double.isFinite(length + value), iteration);
      }
      double[] change = gradient.clone();
      double next = climb(x, value, step, gradient);
      if (Double.isNaN(next)) {
        if (fresh) {
          return new FixedPoint.Outcome(length < NEAR_ENOUGH, iteration);
        }
        curvature = null;
        far = false;
        continue;
      }
      value = next;
      Vectors.addScaled(-1, gradient, change);
      update(inverse, step, change);
    }
    return new FixedPoint.Outcome(false, maxIterations);
  }

  /** Shortens the step until it does no harm, and takes it. Returns NaN if there is none. */
  private double climb(double[] x, double value, double[] step, double[] gradient) {
    Vectors.scale(Math.min(1, Math.max(1, Vectors.maxAbs(x)) / 2 / Vectors.maxAbs(step)), step);
    double[] trial = new double[x.length];
    double[] slope = new double[x.length];
    for (int halving = 0; halving < MOST_HALVINGS; halving++) {
      Arrays.setAll(trial, k -> x[k] + step[k]);
      double next = objective.at(trial, slope);
      if (next > value - noise && Vectors.allFinite(slope)) {
        System.arraycopy(trial, 0, x, 0, x.length);
        System.arraycopy(slope, 0, gradient, 0, x.length);
        return next;
      }
      Vectors.scale(0.5, step);
    }
    return Double.NaN;
  }

  private void update(DMatrixRMaj inverse, double[] step, double[] change) {
    double bend = Vectors.dot(step, change);
    if (!(bend > 0)) {
      curvature = null;
      return;
    }
    double[] image = new double[step.length];
    Matrices.multiply(inverse, change, image);
    double factor = 1 + Vectors.dot(change, image) / bend;
    for (int k = 0; k < step.length; k++) {
      for (int l = 0; l < step.length; l++) {
        double term = factor * step[k] * step[l] - image[k] * step[l] - step[k] * image[l];
        inverse.add(k, l, term / bend);
      }
    }
  }

  /** Returns the inverse of minus the Hessian at x, where the gradient is as given. */
  private DMatrixRMaj inverseInformation(double[] x, double[] gradient) {
    DMatrixRMaj information = new DMatrixRMaj(x.length, x.length);
    double[] moved = new double[x.length];
    for (int k = 0; k < x.length; k++) {
      double[] trial = x.clone();
      trial[k] += difference;
      objective.at(trial, moved);
      for (int l = 0; l < x.length; l++) {
        double half = (gradient[l] - moved[l]) / difference / 2;
        information.add(k, l, half);
        information.add(l, k, half);
      }
    }
    return Information.positiveInverse(information);
  }
}
