package org.linksae.resampling;

import org.linksae.Internal;

/**
 * How a call's replicate loop is shared between processes. Each worker repeats the call up to the
 * loop, runs its {@link Share} and hands the results over. The call is then made once more with all
 * their {@link Results}, in place of the loop.
 */
@Internal
public sealed interface Delegation {
  /** Run the zero-based {@code part} of {@code parts}. A part past the last is empty. */
  record Share(int part, int parts) implements Delegation {}

  /** What the workers handed over, end to end in the order of their parts. */
  record Results(double[] records) implements Delegation {}

  /** Ends a call at its loop, carrying a share's results. */
  final class Handover extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final double[] records;
    private final int mostParts;

    Handover(double[] records, int mostParts) {
      super(null, null, false, false);
      this.records = records;
      this.mostParts = mostParts;
    }

    public double[] records() {
      return records;
    }

    /** Returns the number of parts that the loop can be split into. */
    public int mostParts() {
      return mostParts;
    }
  }
}
