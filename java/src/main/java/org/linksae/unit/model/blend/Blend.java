package org.linksae.unit.model.blend;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import org.linksae.data.FittedState;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * How the candidates' estimates are combined. Arrays go by candidate, the uncorrected one first.
 *
 * @param shifts what is added to a candidate's prediction for every unit
 * @param doubt how far, from 0 to 1, the mixtures' own MSEs are not to be believed. They leave out
 *     a tail, and an uneven scale makes their largest errors far from normal.
 */
public record Blend(double[] weights, double[] shifts, double[] shiftVariances, double doubt) {
  /**
   * A mean error d with variance V is shrunk by d^2 / (d^2 + 3 V), and less beside a tail or a
   * tilt.
   */
  private static final double SHIFT_CAUTION = 3;

  private static final double TAIL_RELIEF = 0.8;

  /** The doubt that an evident tail brings, and that of a very uneven scale. */
  private static final double TAIL_DOUBT = 0.6;

  private static final double TILT_DOUBT = 0.5;

  /** At least this share of the squared bias that a shift leaves counts as error. */
  private static final double LEAST_LEFT = 0.5;

  /**
   * What is known beside the proxies.
   *
   * @param caution the standard errors by which the uncorrected fit must prove itself
   * @param unlinkedVariance what records without a link add to the variance of the level
   */
  record Known(double caution, double side, double tilt, double unlinkedVariance) {}

  /** A candidate's mean error, and its variance. */
  private record Bias(double mean, double variance) {
    static Bias of(double[] proxies, double[] predictions, double[] shares) {
      double[] errors = NewVectors.difference(proxies, predictions);
      double mean = Vectors.dot(shares, errors);
      return new Bias(mean, Vectors.varianceOfMean(errors, shares, mean));
    }

    double statistic() {
      return mean == 0 ? 0 : mean / Math.sqrt(variance);
    }
  }

  /** Maps so many standard errors to a weight from 0 to 1, which passes 1/2 at two. */
  static double evidence(double statistic) {
    return 1 / (1 + Math.pow(2 / statistic, 4));
  }

  /**
   * Takes each record's unbiased proxy of its area's value, and each candidate's prediction without
   * that record. A corrected candidate is shifted by its mean error. Each is then weighted by least
   * squares against the blend of those before it, and so is the blend of all against the
   * uncorrected fit.
   */
  static Blend of(double[] proxies, double[][] predictions, double[] unitWeights, Known known) {
    int count = predictions.length;
    if (count == 1) {
      return new Blend(new double[] {1}, new double[1], new double[1], 0);
    }
    double[] shares = unitWeights.clone();
    Vectors.scale(1 / Vectors.sum(shares), shares);
    List<Bias> biases =
        Arrays.stream(predictions).map(one -> Bias.of(proxies, one, shares)).toList();
    double tail = Math.max(evidence(known.side), evidence(biases.get(1).statistic()));
    double skew = Math.max(tail, known.tilt);
    double doubt = Math.max(TAIL_DOUBT * tail, TILT_DOUBT * known.tilt);
    Blend blend = new Blend(new double[count], new double[count], new double[count], doubt);
    for (int candidate = 1; candidate < count; candidate++) {
      Bias bias = biases.get(candidate);
      double square = Math.pow(bias.statistic(), 2);
      double kept = 1 / (1 + SHIFT_CAUTION * (1 - TAIL_RELIEF * skew) / square);
      blend.shifts[candidate] = kept * bias.mean;
      blend.shiftVariances[candidate] =
          kept * bias.variance
              + Math.max(LEAST_LEFT, skew) * Math.pow((1 - kept) * bias.mean, 2)
              + known.unlinkedVariance;
    }
    double[] corrected = blend.shifted(1, predictions[1]);
    blend.weights[1] = 1;
    for (int next = 2; next < count; next++) {
      double[] gap = NewVectors.difference(blend.shifted(next, predictions[next]), corrected);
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
            known.caution);
    Vectors.scale(1 - uncorrected, blend.weights);
    blend.weights[0] = uncorrected;
    return blend;
  }

  private double[] shifted(int candidate, double[] predictions) {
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

  /** Returns the corrected candidate with the most weight, or 0 if there is none. */
  int leadingCorrection() {
    int leading = Math.min(1, weights.length - 1);
    for (int index = 2; index < weights.length; index++) {
      leading = weights[index] > weights[leading] ? index : leading;
    }
    return leading;
  }

  /** Returns the blend with all its weight on the leading correction. */
  Blend corrected() {
    double[] only = new double[weights.length];
    only[leadingCorrection()] = 1;
    return new Blend(only, shifts, shiftVariances, doubt);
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
