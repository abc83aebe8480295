package org.linksae.unit.model.blend;

import java.util.Arrays;
import java.util.function.IntFunction;
import org.linksae.data.FittedState;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * How the candidates' estimates are combined. Arrays go by candidate, the uncorrected one first.
 *
 * @param shifts what is added to a candidate's prediction for every unit
 * @param doubt see {@link BlendedFit#doubt}
 */
public record Blend(double[] weights, double[] shifts, double[] shiftVariances, double doubt) {
  /** A mean error d with variance V is shrunk by d^2 / (d^2 + 3 V). */
  private static final double SHIFT_CAUTION = 3;

  /**
   * Takes each record's unbiased proxy of its area's value, and each candidate's prediction without
   * that record. A corrected candidate is shifted by its mean error. Each is then weighted by least
   * squares against the blend of those before it, and so is the blend of all against the
   * uncorrected fit, whose weight loses {@code caution} standard errors.
   */
  static Blend of(
      double[] proxies,
      double[][] predictions,
      double[] unitWeights,
      double caution,
      double doubt) {
    int count = predictions.length;
    Blend blend = new Blend(new double[count], new double[count], new double[count], doubt);
    if (count == 1) {
      blend.weights[0] = 1;
      return blend;
    }
    double[] shares = unitWeights.clone();
    Vectors.scale(1 / Vectors.sum(shares), shares);
    double[] corrected = blend.shifted(1, proxies, predictions[1], shares);
    blend.weights[1] = 1;
    for (int next = 2; next < count; next++) {
      double[] gap =
          NewVectors.difference(blend.shifted(next, proxies, predictions[next], shares), corrected);
      double weight = weightOf(gap, NewVectors.difference(proxies, corrected), shares, 0);
      Vectors.addScaled(weight, gap, corrected);
      Vectors.scale(1 - weight, blend.weights);
      blend.weights[next] = weight;
    }
    double uncorrected =
        weightOf(
            NewVectors.difference(predictions[0], corrected),
            NewVectors.difference(proxies, corrected),
            shares,
            caution);
    Vectors.scale(1 - uncorrected, blend.weights);
    blend.weights[0] = uncorrected;
    return blend;
  }

  private double[] shifted(int candidate, double[] proxies, double[] predictions, double[] shares) {
    double[] errors = NewVectors.difference(proxies, predictions);
    double mean = Vectors.dot(shares, errors);
    double variance = Vectors.varianceOfMean(errors, shares, mean);
    double kept = mean == 0 ? 0 : mean * mean / (mean * mean + SHIFT_CAUTION * variance);
    shifts[candidate] = kept * mean;
    shiftVariances[candidate] = kept * variance;
    return Arrays.stream(predictions).map(prediction -> prediction + shifts[candidate]).toArray();
  }

  /**
   * Returns the slope of the errors on the gaps, less so many sandwich standard errors, within [0,
   * 1].
   */
  private static double weightOf(double[] gaps, double[] errors, double[] shares, double caution) {
    double[] weighted = new double[gaps.length];
    Arrays.setAll(weighted, unit -> shares[unit] * gaps[unit]);
    double squares = Vectors.dot(weighted, gaps);
    // Candidates that differ by rounding alone are one.
    if (!(squares > 1e-14 * Vectors.dot(errors, errors) / errors.length)) {
      return 0;
    }
    double slope = Vectors.dot(weighted, errors) / squares;
    double variance = 0;
    for (int unit = 0; unit < gaps.length; unit++) {
      variance += Math.pow(weighted[unit] * (errors[unit] - slope * gaps[unit]) / squares, 2);
    }
    return Math.max(0, Math.min(1, slope - caution * Math.sqrt(variance)));
  }

  /** Returns the same weights for a value that is on another scale. */
  public Blend unshifted() {
    return new Blend(weights, new double[weights.length], new double[weights.length], doubt);
  }

  FittedState state() {
    return FittedState.NONE
        .with("weights", weights)
        .with("shifts", shifts)
        .with("shift_variances", shiftVariances)
        .with("doubt", doubt);
  }

  static Blend of(FittedState state) {
    return new Blend(
        state.get("weights"),
        state.get("shifts"),
        state.get("shift_variances"),
        state.get("doubt")[0]);
  }

  double[] packed() {
    return NewVectors.packed(weights, shifts, shiftVariances, new double[] {doubt});
  }

  static Blend unpack(double[] packed) {
    double[][] parts = NewVectors.unpacked(packed);
    return new Blend(parts[0], parts[1], parts[2], parts[3][0]);
  }

  /** Returns the weighted mean of a vector that each candidate has. */
  public double[] mean(IntFunction<double[]> ofCandidate) {
    double[] mean = new double[ofCandidate.apply(0).length];
    for (int index = 0; index < weights.length; index++) {
      Vectors.addScaled(weights[index], ofCandidate.apply(index), mean);
    }
    return mean;
  }
}
