package org.linksae.numeric;

import java.util.Arrays;

/**
 * Runs an EM algorithm. Anderson acceleration is drawn to any point where the steps are short, even
 * one that EM would pass or leave. So plain steps come first, and whenever acceleration stalls they
 * resume, with leaps that only go the way EM is going. Scale the point as for {@link FixedPoint}.
 */
public final class EmIteration {
  private static final int PLAIN_STEPS = 10;
  private static final int ACCELERATED_STEPS = 50;
  private static final int LEAPS = 10;
  private static final double LONGEST_LEAP = 0.1;

  private final FixedPoint.Mapping mapping;
  private final double[] point;
  private final double[] lowerBounds;
  private final double[] next;
  private final double[] step;
  private final double[] change;
  private int left;

  private EmIteration(FixedPoint.Mapping mapping, double[] point, double[] lowerBounds, int most) {
    this.mapping = mapping;
    this.point = point;
    this.lowerBounds = lowerBounds;
    next = new double[point.length];
    step = new double[point.length];
    change = new double[point.length];
    left = most;
  }

  /** Iterates from the point, and overwrites it with the solution or the last iterate. */
  public static FixedPoint.Outcome solve(
      FixedPoint.Mapping mapping, double[] point, double[] lowerBounds, double wanted, int most) {
    double tolerance = Math.max(wanted, 1e-14 * Vectors.maxAbs(point));
    FixedPoint accelerated = new FixedPoint(lowerBounds);
    EmIteration em = new EmIteration(mapping, point, lowerBounds, most);
    while (em.walk()) {
      FixedPoint.Outcome outcome =
          accelerated.solve(mapping, point, tolerance, Math.min(em.left, ACCELERATED_STEPS));
      em.left -= outcome.iterations();
      if (outcome.converged()) {
        return new FixedPoint.Outcome(true, most - em.left);
      }
      for (int leap = 0; leap < LEAPS && em.walk(); leap++) {
        em.leap();
      }
    }
    return new FixedPoint.Outcome(false, most - em.left);
  }

  /** Takes some plain steps, and returns whether the iteration can go on. */
  private boolean walk() {
    for (int count = 0; count < PLAIN_STEPS; count++) {
      if (left == 0 || !mapping.apply(point, next) || !Vectors.allFinite(next)) {
        return false;
      }
      left--;
      for (int k = 0; k < point.length; k++) {
        change[k] = next[k] - point[k] - step[k];
        step[k] = next[k] - point[k];
        point[k] = next[k];
      }
    }
    return left > 0;
  }

  /** Repeats the last step |step| / |its change| times, as Varadhan and Roland (2008) do. */
  private void leap() {
    double length = Math.sqrt(Vectors.dot(step, step));
    double times = Math.min(length / Math.sqrt(Vectors.dot(change, change)), LONGEST_LEAP / length);
    if (times > 1) {
      Arrays.setAll(point, k -> Math.max(lowerBounds[k], point[k] + times * step[k]));
    }
  }
}
