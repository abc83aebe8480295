package org.linksae.unit.model.quadrature;

import java.util.Arrays;

/** Where a {@link UnitLikelihood} writes one unit's derivatives. One for each thread. */
public final class UnitDerivatives {
  private static final double LARGEST_EXPONENT = 690;

  /** Given: the number of nodes, their posterior probabilities, and the unit's z'u at each. */
  public int count;

  public double[] weights = new double[0];
  public double[] shifts = new double[0];

  /** By channel and node: the derivative, and the derivative of that by eta. */
  public final double[][] scores;

  public final double[][] byPredictor;

  /** The posterior mean of the second derivative by the channels c >= d >= 1. */
  public final double[][] curvature;

  /** The posterior probability that the response is the unit's own. */
  public double trust;

  /** The posterior means of the unweighted derivative by eta, and of the error in the response. */
  public double pull;

  public double error;

  /**
   * To add to, over an area's units: by node, the expected sum S of the errors that their responses
   * reveal; and the posterior mean of the variance of S given the node.
   */
  public double[] errorSums = new double[0];

  public double errorVariance;

  /**
   * If channel 1 is linear in the coefficients too: its covariates. Set {@code hasSecondRow} then.
   */
  public final double[] secondRow;

  public boolean hasSecondRow;

  /** The same for channel 2, beside a second row. */
  public final double[] thirdRow;

  public boolean hasThirdRow;

  /** What a likelihood keeps for the units of one area. It is empty for the first of them. */
  public double[][] memo = new double[0][];

  /** The unit's terms: a channel, the parameter in it, and the parameter's factor. */
  final int[] channels;

  final int[] parameters;
  final double[] values;
  int termCount;
  private final int firstOwn;
  private double[] bells = new double[0];
  private boolean isEven;

  UnitDerivatives(int channelCount, QuadraturePoint point) {
    int mostTerms = channelCount * point.packed().length;
    secondRow = new double[point.width()];
    thirdRow = new double[point.width()];
    firstOwn = point.firstOwn();
    scores = new double[channelCount][0];
    byPredictor = new double[channelCount][0];
    curvature = new double[channelCount][channelCount];
    channels = new int[mostTerms];
    parameters = new int[mostTerms];
    values = new double[mostTerms];
  }

  /** Says that a channel holds this multiple of one of the likelihood's own parameters. */
  public void addOwnTerm(int channel, int own, double value) {
    addTerm(channel, firstOwn + own, value);
  }

  /**
   * Returns exp(a + b d + c d^2) at each node, or 1e300 if that is less, where d is the node's
   * shift less the first one's. On evenly spaced nodes each value follows from the last by two
   * multiplications. The array is reused.
   */
  public double[] bells(double a, double b, double c) {
    double span = shifts[count - 1] - shifts[0];
    if (isEven
        && count > 2
        && Math.abs(a) + Math.abs(b * span) + Math.abs(c * span * span) < LARGEST_EXPONENT) {
      double step = span / (count - 1);
      double value = Math.exp(a);
      double ratio = Math.exp(step * (b + c * step));
      double growth = Math.exp(2 * c * step * step);
      for (int node = 0; node < count; node++) {
        bells[node] = value;
        value *= ratio;
        ratio *= growth;
      }
    } else {
      for (int node = 0; node < count; node++) {
        double d = shifts[node] - shifts[0];
        bells[node] = Math.exp(Math.min(LARGEST_EXPONENT, a + d * (b + c * d)));
      }
    }
    return bells;
  }

  void addTerm(int channel, int parameter, double value) {
    channels[termCount] = channel;
    parameters[termCount] = parameter;
    values[termCount++] = value;
  }

  void beginArea(EffectNodes rule) {
    count = rule.count;
    weights = rule.weights;
    isEven = rule.isEven;
    if (shifts.length < count) {
      shifts = new double[2 * count];
      errorSums = new double[2 * count];
      bells = new double[2 * count];
      Arrays.setAll(scores, channel -> new double[2 * count]);
      Arrays.setAll(byPredictor, channel -> new double[2 * count]);
    }
    Arrays.fill(errorSums, 0, count, 0);
    errorVariance = 0;
    memo = new double[0][];
  }
}
