package org.linksae.unit.mixture;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.MismatchModel;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * Maximises the {@link MixtureLikelihood} by Newton's method. A step that would lower the
 * likelihood is damped in the manner of Levenberg and Marquardt.
 */
public final class MixtureFitter {
  private static final double LEAST_DAMPING = 0.02;
  private static final double MOST_DAMPING = 1e8;
  private static final double LONGEST_STEP = 2;

  /** Past this s_u / s_e the fit is running into the spike where a few links fit exactly. */
  private static final double LARGEST_RATIO = 1e4;

  private final MixtureLikelihood likelihood;
  private final Cholesky cholesky;
  private final DMatrixRMaj information;
  private final double[] step;

  private MixtureFitter(MixtureLikelihood likelihood, int size) {
    this.likelihood = likelihood;
    cholesky = new Cholesky(size);
    information = new DMatrixRMaj(size, size);
    step = new double[size];
  }

  public static MixtureFit fit(
      Sample sample, MismatchModel model, Settings settings, Execution execution) {
    MixtureLikelihood likelihood = new MixtureLikelihood(sample, model, execution);
    MixtureParameters start = MixtureStart.of(likelihood);
    return new MixtureFitter(likelihood, start.size()).maximise(start, settings);
  }

  private MixtureFit maximise(MixtureParameters start, Settings settings) {
    MixtureParameters parameters = start;
    MixtureLikelihood.Value value = likelihood.evaluate(parameters);
    double slack = 1e-9 * likelihood.sample.size();
    double damping = 0;
    int iteration = 0;
    while (iteration < settings.maxIterations() && damping < MOST_DAMPING) {
      CommonOps_DDRM.changeSign(value.hessian, information);
      boolean concave = Information.makePositive(information, cholesky);
      if (!solve(value, damping)) {
        damping = Math.max(LEAST_DAMPING, 2 * damping);
        continue;
      }
      iteration++;
      // The step's squared length in standard errors. The error after it is about that square.
      boolean last =
          concave && damping == 0 && Vectors.dot(step, value.gradient) < settings.tolerance();
      shorten(start.coefficients().length + 1);
      MixtureParameters next = parameters.plus(step);
      likelihood.model.normalise(next.alpha());
      MixtureLikelihood.Value nextValue = isSane(next, start) ? likelihood.evaluate(next) : null;
      if (nextValue != null && nextValue.logLikelihood > value.logLikelihood - slack) {
        if (last) {
          return new MixtureFit(likelihood, next, nextValue, true, iteration);
        }
        parameters = next;
        value = nextValue;
        damping = damping > 4 * LEAST_DAMPING ? damping / 4 : 0;
      } else {
        damping = Math.max(4 * LEAST_DAMPING, 4 * damping);
      }
    }
    return new MixtureFit(
        likelihood, parameters, likelihood.evaluate(parameters), false, iteration);
  }

  /** A long step in a logarithm or logit can land where the likelihood is flat, and stay there. */
  private void shorten(int firstUnitless) {
    double longest = Vectors.maxAbs(Arrays.copyOfRange(step, firstUnitless, step.length));
    Vectors.scale(Math.min(1, LONGEST_STEP / longest), step);
  }

  private static boolean isSane(MixtureParameters parameters, MixtureParameters start) {
    double change = parameters.unitScale() / start.unitScale();
    return parameters.areaScale() < LARGEST_RATIO * parameters.unitScale()
        && change > 1 / LARGEST_RATIO
        && change < LARGEST_RATIO;
  }

  private boolean solve(MixtureLikelihood.Value value, double damping) {
    for (int k = 0; k < step.length; k++) {
      information.set(k, k, information.get(k, k) * (1 + damping));
    }
    System.arraycopy(value.gradient, 0, step, 0, step.length);
    if (!cholesky.factor(information)) {
      return false;
    }
    cholesky.solve(step);
    return Vectors.allFinite(step);
  }
}
