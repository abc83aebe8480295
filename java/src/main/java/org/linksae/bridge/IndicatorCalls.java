package org.linksae.bridge;

import java.util.function.IntFunction;
import org.linksae.unit.ebp.Indicator;

/** A task that evaluates indicators, some of which may be functions in R. */
abstract class IndicatorCalls implements Task, RCalls.Caller {
  IntFunction<Indicator.Function> functions = EbpInputs.NOT_CALLED;

  @Override
  public void connect(RCalls calls) {
    functions = index -> new RIndicator(calls, index);
  }
}
