package org.linksae.bridge;

import org.rosuda.JRI.Rengine;

/** Puts the engine's questions to R through JRI, which is loaded only with this class. */
final class Jri {
  private Jri() {}

  /**
   * On R's thread: answers questions for one turn. R's {@code answer_jri()} keeps whatever is
   * raised and returns nothing, which ends the turn; R then raises it again.
   */
  static void serve(RCalls calls, int milliseconds) throws InterruptedException {
    double[] question = calls.exchange(new double[0], milliseconds);
    while (question.length > 0) {
      double[] answer = answer(question);
      question = answer.length == 0 ? answer : calls.exchange(answer, milliseconds);
    }
  }

  private static double[] answer(double[] question) {
    Rengine r = Rengine.getMainEngine();
    long arguments = protect(r, r.rniCons(protect(r, r.rniPutDoubleArray(question)), 0));
    long source = protect(r, r.rniParse("linksae:::answer_jri", 1));
    long result = r.rniEval(protect(r, r.rniLCons(r.rniEval(source, 0), arguments)), 0);
    double[] answer = result == 0 ? null : r.rniGetDoubleArray(result);
    r.rniUnprotect(4);
    return answer == null ? new double[0] : answer;
  }

  private static long protect(Rengine r, long expression) {
    r.rniProtect(expression);
    return expression;
  }
}
