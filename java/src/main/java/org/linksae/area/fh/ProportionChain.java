package org.linksae.area.fh;

import java.util.Arrays;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

/**
 * A Markov chain on the posterior of y ~ N(theta, theta (1 - theta) / n) and theta ~ N(x'b, A),
 * with theta between 0 and 1 and flat priors on b and A. A sweep moves each theta, draws b and A
 * given them, and then moves b and A with the standardised effects held, which keeps the chain
 * mixing when A is small.
 */
final class ProportionChain {
  private final ModelScale scale;
  private final double[] sizes;
  private final RandomStream random;
  private final int[] order;
  private final double[] theta;
  private final double[] proposed;
  private final double[] coefficients;
  private final double jointStep;
  private double[] synthetic;
  private double deviation;

  /** Starts from the linear fit, whose sampling variances {@code scale} holds. */
  ProportionChain(ModelScale scale, double[] sizes, Linking start, long seed) {
    this.scale = scale;
    this.sizes = sizes;
    random = new RandomStream(seed, -1);
    Predictions predictions = Predictions.of(scale, start);
    synthetic = predictions.synthetic();
    order = scale.drawOrder(synthetic);
    theta =
        Arrays.stream(predictions.value())
            .map(value -> Math.max(1e-6, Math.min(1 - 1e-6, value)))
            .toArray();
    proposed = theta.clone();
    coefficients = start.regression().coefficients().clone();
    deviation = Math.sqrt(start.regression().areaVariance());
    double precision = Arrays.stream(scale.used().variance()).map(d -> 1 / d).sum();
    jointStep = 2 / Math.sqrt((coefficients.length + 1) * precision);
  }

  double[] theta() {
    return theta;
  }

  double[] coefficients() {
    return coefficients;
  }

  double areaVariance() {
    return deviation * deviation;
  }

  void sweep() {
    for (int area : order) {
      if (scale.isUsed(area)) {
        moveArea(area);
      } else {
        theta[area] = random.nextGaussian();
      }
    }
    drawParameters();
    moveJointly();
    // An area without sample takes its value last, so that it goes with this sweep's parameters.
    for (int area : order) {
      if (!scale.isUsed(area)) {
        theta[area] = Math.max(0, Math.min(1, synthetic[area] + deviation * theta[area]));
      }
    }
  }

  /**
   * A random walk in asin(sqrt(theta)), whose Jacobian cancels the likelihood's pole at 0 and 1.
   */
  private void moveArea(int area) {
    double precision = 1 / scale.variance()[area] + 1 / areaVariance();
    double spread = scale.variance()[area] * sizes[area];
    double angle =
        Math.asin(Math.sqrt(theta[area]))
            + 1.2 * random.nextGaussian() / Math.sqrt(precision * spread);
    double sine = Math.sin(angle);
    double next = sine * sine;
    double before = (theta[area] - synthetic[area]) / deviation;
    double after = (next - synthetic[area]) / deviation;
    if (accepts(
        misfit(area, theta[area]) - misfit(area, next) + (before * before - after * after) / 2)) {
      theta[area] = next;
    }
  }

  private double misfit(int area, double value) {
    double gap = scale.response()[area] - value;
    return sizes[area] * gap * gap / (2 * value * (1 - value));
  }

  private boolean accepts(double logRatio) {
    return random.nextDouble() < Math.exp(logRatio);
  }

  /** The basis has Z'Z = m I, so the coefficients are independent given A. */
  private void drawParameters() {
    Observations used = scale.used();
    double[] centred = NewVectors.pick(theta, used.areas());
    Vectors.addScaled(-1, NewVectors.pick(scale.covariates().offset(), used.areas()), centred);
    Arrays.setAll(coefficients, k -> Vectors.dot(used.columns()[k], centred) / used.size());
    double[] residuals =
        used.withResponse(centred).residuals(coefficients, new double[used.size()]);
    deviation =
        Math.sqrt(
            Vectors.dot(residuals, residuals)
                / random.nextChiSquared(used.size() - used.width() - 2));
    for (int k = 0; k < coefficients.length; k++) {
      coefficients[k] += deviation * random.nextGaussian() / Math.sqrt(used.size());
    }
    synthetic = scale.covariates().predict(coefficients);
  }

  private void moveJointly() {
    double[] moved = coefficients.clone();
    for (int k = 0; k < moved.length; k++) {
      moved[k] += jointStep * random.nextGaussian();
    }
    double ratio = Math.abs(deviation + jointStep * random.nextGaussian()) / deviation;
    double[] next = scale.covariates().predict(moved);
    double logRatio = Math.log(ratio);
    for (int area : scale.used().areas()) {
      double value = next[area] + ratio * (theta[area] - synthetic[area]);
      proposed[area] = value;
      logRatio +=
          value > 0 && value < 1
              ? misfit(area, theta[area])
                  - misfit(area, value)
                  + Math.log(theta[area] * (1 - theta[area]) / (value * (1 - value))) / 2
              : Double.NEGATIVE_INFINITY;
    }
    if (accepts(logRatio)) {
      for (int area : scale.used().areas()) {
        theta[area] = proposed[area];
      }
      System.arraycopy(moved, 0, coefficients, 0, moved.length);
      deviation *= ratio;
      synthetic = next;
    }
  }
}
