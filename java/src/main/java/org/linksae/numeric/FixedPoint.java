package org.linksae.numeric;

import org.ejml.data.DMatrixRMaj;

/**
 * Solves x = G(x) by Anderson acceleration (Walker and Ni, 2011). An extrapolation that does harm
 * is taken back, and an iteration that oscillates is damped. Scale x so that its entries are
 * comparable: the tolerance is on the largest entry of G(x) - x.
 */
public final class FixedPoint {
  private static final int MEMORY = 3;
  private static final double LEAST_DAMPING = 1.0 / 16;

  /** The iteration to accelerate. */
  public interface Mapping {
    /** Writes G(x) to {@code next}, and returns false if x is a point where G fails. */
    boolean apply(double[] x, double[] next);
  }

  /** How the iteration ended. */
  public record Outcome(boolean converged, int iterations) {
    /** That of parameters which were given. */
    public static final Outcome GIVEN = new Outcome(true, 0);
  }

  private final double[] lowerBounds;
  private final double[] image;
  private final double[] step;
  private final double[] lastPoint;
  private final double[] lastStep;
  private final double[][] pointChanges;
  private final double[][] stepChanges;
  private final DMatrixRMaj normal = new DMatrixRMaj(MEMORY, MEMORY);
  private final Cholesky cholesky = new Cholesky(MEMORY);
  private final double[] mix = new double[MEMORY];
  private int remembered;

  /** Extrapolated points are kept at or above the bounds; G must keep to them itself. */
  public FixedPoint(double[] lowerBounds) {
    int size = lowerBounds.length;
    this.lowerBounds = lowerBounds;
    image = new double[size];
    step = new double[size];
    lastPoint = new double[size];
    lastStep = new double[size];
    pointChanges = new double[MEMORY][size];
    stepChanges = new double[MEMORY][size];
  }

  /** Iterates from x, and overwrites it with the solution or the last iterate. */
  public Outcome solve(Mapping mapping, double[] x, double tolerance, int maxIterations) {
    double damping = 1;
    double lastNorm = Double.POSITIVE_INFINITY;
    boolean extrapolated = false;
    remembered = 0;
    for (int iteration = 1; iteration <= maxIterations; iteration++) {
      double norm = mapping.apply(x, image) ? measureStep(x) : Double.NaN;
      if (extrapolated && !(norm < lastNorm)) {
        remembered = 0;
        extrapolated = false;
        System.arraycopy(lastPoint, 0, x, 0, x.length);
        Vectors.addScaled(damping, lastStep, x);
        continue;
      }
      if (!Double.isFinite(norm)) {
        return new Outcome(false, iteration);
      }
      if (Vectors.maxAbs(step) <= tolerance) {
        System.arraycopy(image, 0, x, 0, x.length);
        return new Outcome(true, iteration);
      }
      if (norm > 0.9 * lastNorm && Vectors.dot(step, lastStep) < 0) {
        damping = Math.max(LEAST_DAMPING, damping / 2);
      }
      if (iteration > 1 && norm < lastNorm) {
        remember(x);
      } else {
        remembered = 0;
      }
      System.arraycopy(x, 0, lastPoint, 0, x.length);
      System.arraycopy(step, 0, lastStep, 0, x.length);
      lastNorm = norm;
      Vectors.addScaled(damping, step, x);
      extrapolated = remembered > 0 && extrapolate(x, damping);
    }
    return new Outcome(false, maxIterations);
  }

  private double measureStep(double[] x) {
    for (int k = 0; k < x.length; k++) {
      step[k] = image[k] - x[k];
    }
    return Math.sqrt(Vectors.dot(step, step));
  }

  private void remember(double[] x) {
    int slot = remembered++ % MEMORY;
    for (int k = 0; k < x.length; k++) {
      pointChanges[slot][k] = x[k] - lastPoint[k];
      stepChanges[slot][k] = step[k] - lastStep[k];
    }
  }

  /** Moves x by the mix of past changes that best cancels the present step. */
  private boolean extrapolate(double[] x, double damping) {
    int used = Math.min(remembered, MEMORY);
    for (int a = 0; a < MEMORY; a++) {
      for (int b = 0; b < MEMORY; b++) {
        normal.set(a, b, a < used && b < used ? Vectors.dot(stepChanges[a], stepChanges[b]) : 0);
      }
      normal.set(a, a, a < used ? normal.get(a, a) * (1 + 1e-10) : 1);
      mix[a] = a < used ? Vectors.dot(stepChanges[a], step) : 0;
    }
    if (!cholesky.factor(normal)) {
      return false;
    }
    cholesky.solve(mix);
    for (int a = 0; a < used; a++) {
      Vectors.addScaled(-mix[a], pointChanges[a], x);
      Vectors.addScaled(-mix[a] * damping, stepChanges[a], x);
    }
    for (int k = 0; k < x.length; k++) {
      x[k] = Math.max(x[k], lowerBounds[k]);
    }
    return true;
  }
}
