package org.linksae.bridge;

import org.linksae.unit.ebp.Indicator;

/**
 * An indicator that is a function in R. Its question holds the indicator's one-based number and
 * whether the units are a sample, then their weights, and then each version of their responses.
 */
record RIndicator(RCalls calls, int index) implements Indicator.Function {
  @Override
  public double[] apply(double[][] responses, double[] weights) {
    return ask(responses, weights, false);
  }

  @Override
  public double ofSample(double[] responses, double[] weights) {
    return ask(new double[][] {responses}, weights, true)[0];
  }

  private double[] ask(double[][] responses, double[] weights, boolean isSample) {
    double[][] question = new double[2 + responses.length][];
    question[0] = new double[] {index + 1, isSample ? 1 : 0};
    question[1] = weights;
    System.arraycopy(responses, 0, question, 2, responses.length);
    return calls.ask(question);
  }
}
