package org.linksae.unit.model.mismatch;

import java.util.Arrays;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.quadrature.RunDerivatives;

/**
 * The derivatives of a {@link MarginalMixture} for runs of units. With d = t - E(t), a unit's error
 * at a node is e = e0 - c d, where c = s_u / s_e. So every posterior mean that the Hessian needs
 * follows from those of w d^m and nu d^m. The loops over units are kept small and share one index,
 * or the JIT would not vectorise them.
 */
final class MarginalRuns implements RunDerivatives.Source {
  /** Nodes further apart than this, in s_e, would cost the moments their accuracy. */
  private static final double WIDEST = 12;

  /** An error beyond this leaves a doubtful link no chance at any node. */
  private static final double FAR = 50;

  private static final double LARGEST_ODDS = 1e300;

  private final MarginalMixture mixture;

  /** By node: d, its probability, and exp(-(k c step)^2 / 2). */
  private double[] gaps = new double[0];

  private double[] probabilities = new double[0];
  private double[] falls = new double[0];
  private int nodes;
  private double mean;
  private double ratio;
  private double stride;

  /** By unit: the weight, e0, and the odds over the first node's bell. */
  private final double[] times;

  private final double[] errors;
  private final double[] odds;

  /** A unit's bell over its first is {@code falls} times a power of its {@code growth}. */
  private final double[] growth;

  private final double[] powers;

  /** By unit at the present node: w and 1 - w, and two products. */
  private final double[] right;

  private final double[] wrong;
  private final double[] first;
  private final double[] second;

  /** By unit, the posterior means of 1 - w, of w d^m up to m = 2, and of nu d^m up to m = 4. */
  private final double[] miss;

  private final double[][] ofRight;
  private final double[][] ofDoubt;

  private final RateColumns rates;
  private int length;

  MarginalRuns(MarginalMixture mixture, int longest) {
    this.mixture = mixture;
    times = new double[longest];
    errors = new double[longest];
    odds = new double[longest];
    growth = new double[longest];
    powers = new double[longest];
    right = new double[longest];
    wrong = new double[longest];
    first = new double[longest];
    second = new double[longest];
    miss = new double[longest];
    ofRight = new double[3][longest];
    ofDoubt = new double[5][longest];
    rates = new RateColumns(mixture, longest);
  }

  @Override
  public boolean begin(RunDerivatives.Nodes rule) {
    nodes = rule.count();
    ratio = rule.areaScale() / mixture.scale;
    stride = ratio * rule.step();
    if (stride * (nodes - 1) > WIDEST) {
      return false;
    }
    probabilities = rule.weights();
    if (gaps.length < nodes) {
      gaps = new double[2 * nodes];
      falls = new double[2 * nodes];
    }
    double offset = 0;
    for (int node = 0; node < nodes; node++) {
      offset += probabilities[node] * node * rule.step();
    }
    mean = rule.first() + offset;
    for (int node = 0; node < nodes; node++) {
      gaps[node] = node * rule.step() - offset;
      falls[node] = Math.exp(-0.5 * node * node * stride * stride);
    }
    return true;
  }

  @Override
  public void add(int from, int to, RunDerivatives out) {
    length = to - from;
    load(from);
    rates.load(from, to);
    for (int node = 0; node < nodes; node++) {
      weigh(falls[node]);
      addMoments(probabilities[node], gaps[node]);
      addScores(node, out);
    }
    addBends(from, out);
  }

  private void load(int from) {
    System.arraycopy(mixture.weights, from, times, 0, length);
    for (int i = 0; i < length; i++) {
      errors[i] = mixture.residuals[from + i] - ratio * mean;
      double error = errors[i] - ratio * gaps[0];
      double against = mixture.odds[from + i];
      odds[i] = against == 0 ? 0 : Math.min(LARGEST_ODDS, against * Math.exp(error * error / 2));
      growth[i] = Math.abs(error) > FAR ? 1 : Math.exp(error * stride);
    }
    Arrays.fill(powers, 0, length, 1);
    Arrays.fill(miss, 0, length, 0);
    for (double[] moments : ofRight) {
      Arrays.fill(moments, 0, length, 0);
    }
    for (double[] moments : ofDoubt) {
      Arrays.fill(moments, 0, length, 0);
    }
  }

  private void weigh(double fall) {
    for (int i = 0; i < length; i++) {
      double bell = fall * powers[i];
      double share = 1 / (bell + odds[i]);
      right[i] = bell * share;
      wrong[i] = odds[i] * share;
      powers[i] *= growth[i];
    }
  }

  private void addMoments(double probability, double gap) {
    double once = probability * gap;
    double twice = once * gap;
    addThree(right, probability, gap, ofRight[0], ofRight[1], ofRight[2]);
    for (int i = 0; i < length; i++) {
      miss[i] += probability * wrong[i];
      first[i] = right[i] * wrong[i];
    }
    addThree(first, probability, gap, ofDoubt[0], ofDoubt[1], ofDoubt[2]);
    double[] third = ofDoubt[3];
    double[] fourth = ofDoubt[4];
    double cube = twice * gap;
    double square = cube * gap;
    for (int i = 0; i < length; i++) {
      third[i] += cube * first[i];
      fourth[i] += square * first[i];
    }
  }

  private void addThree(
      double[] values, double probability, double gap, double[] a, double[] b, double[] c) {
    double once = probability * gap;
    double twice = once * gap;
    for (int i = 0; i < length; i++) {
      double value = values[i];
      a[i] += probability * value;
      b[i] += once * value;
      c[i] += twice * value;
    }
  }

  private void addScores(int node, RunDerivatives out) {
    double shift = ratio * gaps[node];
    double inverse = 1 / mixture.scale;
    for (int i = 0; i < length; i++) {
      double error = errors[i] - shift;
      double weighted = times[i] * right[i];
      first[i] = weighted * error * inverse;
      second[i] = weighted * (error * error - 1);
    }
    double pull = Vectors.sum(first, 0, length);
    out.addScores(node, first, pull);
    out.addOwnScore(0, node, Vectors.sum(second, 0, length));
    out.addErrors(
        node,
        mixture.scale
            * (mixture.weighted
                ? Vectors.dot(right, errors, 0, length) - shift * Vectors.sum(right, 0, length)
                : mixture.scale * pull));
    rates.addScores(node, wrong, out);
  }

  /** In the names, wm and nm are the means of w e^m and nu e^m, and each d is a factor d. */
  private void addBends(int from, RunDerivatives out) {
    double scale = mixture.scale;
    double inverse = 1 / scale;
    double c = ratio;
    double withSquare = 0;
    double scaleWithEffect = 0;
    double scaleBend = 0;
    for (int i = 0; i < length; i++) {
      double e = errors[i];
      double w0 = ofRight[0][i];
      double w0d = ofRight[1][i];
      double w0dd = ofRight[2][i];
      double w1 = e * w0 - c * w0d;
      double w1d = e * w0d - c * w0dd;
      double n0 = ofDoubt[0][i];
      double n1 = e * n0 - c * ofDoubt[1][i];
      double n1d = e * ofDoubt[1][i] - c * ofDoubt[2][i];
      double n1dd = e * ofDoubt[2][i] - c * ofDoubt[3][i];
      double n2 = e * n1 - c * n1d;
      double n2d = e * n1d - c * n1dd;
      double n2dd = e * n1dd - c * (e * ofDoubt[3][i] - c * ofDoubt[4][i]);
      double n3 = e * n2 - c * n2d;
      double n3d = e * n2d - c * n2dd;
      double factor = times[i] * inverse;
      double bend = factor * inverse * (n2 - w0);
      double bendWithGap = factor * inverse * (n2d - w0d);
      double cross = factor * (n3 - n1 - 2 * w1);
      first[i] = bend;
      second[i] = bendWithGap + mean * bend;
      right[i] = cross;
      withSquare += factor * inverse * (n2dd - w0dd) + mean * (bendWithGap + second[i]);
      scaleWithEffect += factor * (n3d - n1d - 2 * w1d) + mean * cross;
      scaleBend += times[i] * (e * n3 - c * n3d - 2 * n2 + n0 - 2 * (e * w1 - c * w1d));
      rates.setMoments(i, miss[i], n0, inverse * n1, inverse * (n1d + mean * n1), n2 - n0);
      out.setPosterior(
          from + i, Math.max(0, 1 - miss[i]), inverse * w1, scale * w1, scale * scale * n2);
    }
    out.addBends(first, second, withSquare);
    out.addCrossBends(0, right, scaleWithEffect);
    out.addOwnBend(0, 0, scaleBend);
    rates.addBends(out);
  }
}
