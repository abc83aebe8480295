package org.linksae.bridge;

import org.linksae.unit.ebp.Indicator;

/**
 * An indicator that is a function in R. Its question holds the indicator's one-based number and
 * whether the units are samples. Then come the weights and each version of the responses, or the
 * weights and responses of each sample in turn.
 */
record RIndicator(RCalls calls, int index) implements Indicator.Function {
  @Override
  public double[] apply(double[][] responses, double[] weights) {
    double[][] question = new double[2 + responses.length][];
    question[0] = new double[] {index + 1, 0};
    question[1] = weights;
    System.arraycopy(responses, 0, question, 2, responses.length);
    return calls.ask(question);
  }

  @Override
  public double ofSample(double[] responses, double[] weights) {
    return ofSamples(new double[][] {responses}, new double[][] {weights})[0];
  }

  @Override
  public double[] ofSamples(double[][] responses, double[][] weights) {
    double[][] question = new double[1 + 2 * responses.length][];
    question[0] = new double[] {index + 1, 1};
    for (int k = 0; k < responses.length; k++) {
      question[1 + 2 * k] = weights[k];
      question[2 + 2 * k] = responses[k];
    }
    return calls.ask(question);
  }
}
