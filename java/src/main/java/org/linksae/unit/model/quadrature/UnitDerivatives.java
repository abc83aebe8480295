package org.linksae.unit.model.quadrature;

import java.util.Arrays;

/** Where a {@link UnitLikelihood} writes one unit's derivatives. One for each thread. */
public final class UnitDerivatives {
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

  /** The unit's terms: a channel, the parameter in it, and the parameter's factor. */
  final int[] channels;

  final int[] parameters;
  final double[] values;
  int termCount;
  private final int firstOwn;

  UnitDerivatives(int channelCount, int firstOwn, int parameterCount) {
    int mostTerms = channelCount * parameterCount;
    this.firstOwn = firstOwn;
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

  /** Says that a channel holds this multiple of a coefficient. */
  public void addCoefficientTerm(int channel, int coefficient, double value) {
    addTerm(channel, coefficient, value);
  }

  void addTerm(int channel, int parameter, double value) {
    channels[termCount] = channel;
    parameters[termCount] = parameter;
    values[termCount++] = value;
  }

  void beginArea(EffectRule rule) {
    count = rule.count;
    weights = rule.weights;
    if (shifts.length < count) {
      shifts = new double[2 * count];
      errorSums = new double[2 * count];
      Arrays.setAll(scores, channel -> new double[2 * count]);
      Arrays.setAll(byPredictor, channel -> new double[2 * count]);
    }
    Arrays.fill(errorSums, 0, count, 0);
    errorVariance = 0;
  }
}
