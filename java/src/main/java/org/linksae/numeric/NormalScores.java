package org.linksae.numeric;

import java.util.Arrays;

/** The normal quantile of a value's mid-rank among given values. */
public final class NormalScores {
  /** Values closer than this share of their range are tied, so that rounding does not rank them. */
  private static final double TIE = 1e-9;

  private final StepFunction ranks;
  private final int count;
  private final double tie;

  /** Sorts the values. */
  public NormalScores(double[] values) {
    Arrays.sort(values);
    ranks = new StepFunction(values);
    count = values.length;
    tie = TIE * (values[count - 1] - values[0]);
  }

  public double of(double value) {
    return Normal.quantile(
        (ranks.upTo(value, tie) + ranks.upTo(value, -tie) + 1) / (2.0 * (count + 1)));
  }
}
