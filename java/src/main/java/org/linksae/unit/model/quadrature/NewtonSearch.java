package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.LinksaeException;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Information;
import org.linksae.numeric.Vectors;

/**
 * Maximises an {@link IntegratedLikelihood} by Newton's method. A step that would lower it is
 * damped in the manner of Levenberg and Marquardt.
 */
final class NewtonSearch {
  private static final double LEAST_DAMPING = 0.02;
  private static final double MOST_DAMPING = 1e8;
  private static final double LONGEST_STEP = 2;
  private static final double LONGEST_BENT_STEP = 0.25;

  /** Past this s_u / s_e the fit is running into the spike where a few links fit exactly. */
  private static final double LARGEST_RATIO = 1e4;

  /** The error of a {@link LatticeRule} leaves no shorter step that can be trusted. */
  private static final double LATTICE_TOLERANCE = 1e-8;

  /** Over a step of this squared length in standard errors, the effects move linearly. */
  private static final double LINEAR_STEP = 5e-7;

  private final IntegratedLikelihood likelihood;
  private final QuadraturePoint start;
  private final Cholesky cholesky;
  private final DMatrixRMaj information;
  private final double[] step;

  NewtonSearch(IntegratedLikelihood likelihood, QuadraturePoint start) {
    this.likelihood = likelihood;
    this.start = start;
    step = new double[start.packed().length];
    cholesky = new Cholesky(step.length);
    information = new DMatrixRMaj(step.length, step.length);
  }

  /**
   * A refit is mostly asked for its effects alone, so its last evaluation waits for other needs.
   */
  QuadratureFit maximise(Settings settings, boolean isRefit) {
    QuadraturePoint point = start;
    IntegratedLikelihood.Value value = likelihood.evaluate(point);
    Sample sample = likelihood.design.sample();
    boolean lattice = point.order() > 1;
    LinksaeException.require(
        !lattice || Double.isFinite(value.logLikelihood()),
        "The random slopes vary too much, beside the unit variance, for a mixture to be fitted. "
            + "Use fewer `slopes`.");
    double slack = lattice ? 1e-6 * sample.sampledAreas() : 1e-9 * sample.size();
    double tolerance = Math.max(settings.tolerance(), lattice ? LATTICE_TOLERANCE : 0);
    double damping = 0;
    double lastLength = 0;
    int iteration = 0;
    while (iteration < settings.maxIterations()
        && damping < MOST_DAMPING
        && point.areaScale() < likelihood.units.largestAreaScale()
        && !likelihood.units.isTooSteep(point.coefficients())
        && !likelihood.units.hasRunOff(point.own())) {
      CommonOps_DDRM.changeSign(value.hessian(), information);
      boolean concave = Information.makePositive(information, cholesky);
      if (!solve(value, damping)) {
        damping = Math.max(LEAST_DAMPING, 2 * damping);
        continue;
      }
      iteration++;
      // The step's squared length in standard errors. The error after it is about that square.
      double length = Vectors.dot(step, value.gradient());
      boolean isPlain = concave && damping == 0;
      boolean last = isPlain && length < tolerance;
      // Under quadratic convergence, two lengths foretell the next.
      boolean isNextNegligible = Math.pow(length, 3) < Math.pow(tolerance * lastLength, 2);
      lastLength = isPlain ? length : 0;
      boolean isQuick = isRefit && isPlain && !lattice;
      if (isQuick && !point.clustered()) {
        bendAreaScale(point);
      }
      shorten(point);
      QuadraturePoint next = point.plus(step, likelihood.units);
      if (isQuick && (last || isNextNegligible) && length < LINEAR_STEP && isSane(next)) {
        return QuadratureFit.foundAfter(
            likelihood, next, value, step, new FixedPoint.Outcome(true, iteration));
      }
      IntegratedLikelihood.Value nextValue = isSane(next) ? likelihood.evaluate(next) : null;
      if (nextValue != null && nextValue.objective() > value.objective() - slack) {
        if (last) {
          return QuadratureFit.found(
              likelihood, next, nextValue, new FixedPoint.Outcome(true, iteration));
        }
        point = next;
        value = nextValue;
        damping = damping > 4 * LEAST_DAMPING ? damping / 4 : 0;
      } else {
        damping = Math.max(4 * LEAST_DAMPING, 4 * damping);
      }
    }
    return QuadratureFit.found(
        likelihood, point, likelihood.evaluate(point), new FixedPoint.Outcome(false, iteration));
  }

  /**
   * The likelihood is far from quadratic in s_u. Where Newton's relative step is d, that of equal
   * areas with the shrinkage factor g peaks at s_u^2 (1 + 2d / (1 - (4g - 1) d)). A refit steps
   * there, which saves it an evaluation.
   */
  private void bendAreaScale(QuadraturePoint point) {
    Sample sample = likelihood.design.sample();
    double scale = point.packed()[point.width()];
    double relative = step[point.width()] / scale;
    if (Math.abs(relative) < LONGEST_BENT_STEP) {
      double noise = likelihood.units.unitScale(point.own()) / scale;
      double shrinkage = 1 / (1 + noise * noise * sample.sampledAreas() / sample.size());
      double growth = 2 * relative / (1 - (4 * shrinkage - 1) * relative);
      step[point.width()] = scale * growth / (1 + Math.sqrt(1 + growth));
    }
  }

  /**
   * A long step in a logarithm, a logit or s_u can land where the likelihood is flat, and stay
   * there.
   */
  private void shorten(QuadraturePoint point) {
    double longest = Vectors.maxAbs(Arrays.copyOfRange(step, start.firstOwn(), step.length));
    // A step of s_u itself would land on the stationary point at zero, which may be a saddle.
    double factor = Math.min(1, LONGEST_STEP / longest);
    for (int k = start.width(); k < start.width() + (start.clustered() ? 2 : 1); k++) {
      double reach =
          Math.max(0.75 * point.packed()[k], 0.5 * likelihood.units.unitScale(point.own()));
      factor = Math.min(factor, reach / Math.abs(step[k]));
    }
    Vectors.scale(factor, step);
  }

  private boolean isSane(QuadraturePoint point) {
    double unitScale = likelihood.units.unitScale(point.own());
    double change = unitScale / likelihood.units.unitScale(start.own());
    return Math.max(Vectors.maxAbs(point.factor().data), point.clusterScale())
            < LARGEST_RATIO * unitScale
        && change > 1 / LARGEST_RATIO
        && change < LARGEST_RATIO;
  }

  private boolean solve(IntegratedLikelihood.Value value, double damping) {
    for (int k = 0; k < step.length; k++) {
      information.set(k, k, information.get(k, k) * (1 + damping));
    }
    System.arraycopy(value.gradient(), 0, step, 0, step.length);
    if (!cholesky.factor(information)) {
      return false;
    }
    cholesky.solve(step);
    return Vectors.allFinite(step);
  }
}
