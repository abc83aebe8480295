package org.linksae.unit.robust;

import org.linksae.Internal;
import org.linksae.data.Settings;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Vectors;

/**
 * Runs an EM algorithm. Acceleration is drawn to any point where the steps are short, even one that
 * EM would pass or leave, so plain steps come first, and again whenever acceleration stalls.
 */
@Internal
public final class EmIteration {
  private static final int FIRST_PLAIN_STEPS = 10;
  private static final int ACCELERATED_STEPS = 60;

  

  private static final int LATER_PLAIN_STEPS = 80;

  private EmIteration() {}

  /** Iterates from the point, and overwrites it with the solution or the last iterate. */
  public static FixedPoint.Outcome solve(
      FixedPoint.Mapping mapping, double[] point, double[] lowerBounds, Settings settings) {
    double tolerance = Math.max(settings.tolerance(), 1e-14 * Vectors.maxAbs(point));
    FixedPoint accelerated = new FixedPoint(lowerBounds);
    double[] next = new double[point.length];
    int left = settings.maxIterations();
    for (boolean first = true; left > 0; first = false) {
      int plain = Math.min(left - 1, first ? FIRST_PLAIN_STEPS : LATER_PLAIN_STEPS);
      
      for (int step = 0; step < plain && mapping.apply(point, next); step++) {
        System.arraycopy(next, 0, point, 0, point.length);
      }
      FixedPoint.Outcome outcome =
          accelerated.solve(mapping, point, tolerance, Math.min(left - plain, ACCELERATED_STEPS));
      left -= plain + outcome.iterations();
      if (outcome.converged()) {
        return new FixedPoint.Outcome(true, settings.maxIterations() - left);
      }
    }
    return new FixedPoint.Outcome(false, settings.maxIterations());
  }
}
