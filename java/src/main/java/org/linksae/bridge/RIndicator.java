package org.linksae.bridge;

import java.util.concurrent.CancellationException;
import org.linksae.unit.ebp.Indicator;
import org.rosuda.JRI.Rengine;

/**
 * An indicator that is a function in R, called through JRI. R's {@code answer_indicator()} catches
 * whatever the function raises and returns nothing; the job then ends, and R raises it again.
 */
record RIndicator(RCalls calls, int index) implements Indicator.Function {
  @Override
  public double[] apply(double[][] responses, double[] weights) {
    double[] joined = new double[responses.length * weights.length];
    for (int draw = 0; draw < responses.length; draw++) {
      System.arraycopy(responses[draw], 0, joined, draw * weights.length, weights.length);
    }
    return ask(joined, weights, false);
  }

  @Override
  public double ofSample(double[] responses, double[] weights) {
    return ask(responses, weights, true)[0];
  }

  private double[] ask(double[] responses, double[] weights, boolean isSample) {
    double[] answer = calls.onRThread(() -> evaluate(responses, weights, isSample));
    if (answer.length != responses.length / weights.length) {
      throw new CancellationException();
    }
    return answer;
  }

  private double[] evaluate(double[] responses, double[] weights, boolean isSample) {
    Rengine r = Rengine.getMainEngine();
    long[] arguments = {
      protect(r, r.rniPutIntArray(new int[] {index + 1})),
      protect(r, r.rniPutDoubleArray(responses)),
      protect(r, r.rniPutDoubleArray(weights)),
      protect(r, r.rniPutBoolArray(new boolean[] {isSample}))
    };
    long source = protect(r, r.rniParse("linksae:::answer_indicator", 1));
    long list = 0;
    for (int k = arguments.length - 1; k >= 0; k--) {
      list = protect(r, r.rniCons(arguments[k], list));
    }
    long call = protect(r, r.rniLCons(r.rniEval(source, 0), list));
    long result = r.rniEval(call, 0);
    double[] answer = result == 0 ? null : r.rniGetDoubleArray(result);
    r.rniUnprotect(2 * arguments.length + 2);
    return answer == null ? new double[0] : answer;
  }

  private static long protect(Rengine r, long expression) {
    r.rniProtect(expression);
    return expression;
  }
}
