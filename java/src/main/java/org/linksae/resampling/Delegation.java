package org.linksae.resampling;

import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.linksae.Internal;

/**
 * How a call's replicate loops are shared between processes. At a loop the caller waits, while each
 * worker repeats the call up to that loop, runs its share of the blocks and hands their records
 * over.
 */
@Internal
public interface Delegation {
  /**
   * Runs the zero-based {@code part} of so many {@code parts} of a loop, and returns its records.
   */
  interface Shares {
    double[] run(int part, int parts);
  }

  /** Returns the records of all of a loop's blocks, or nothing if it is to run in this process. */
  Optional<double[]> records(int blocks, Shares shares);

  /** Returns a worker's, which takes the records of the loops before its own. */
  static Delegation ofWorker(int part, int parts, List<double[]> earlier) {
    Iterator<double[]> known = earlier.iterator();
    return (blocks, shares) -> {
      if (known.hasNext()) {
        return Optional.of(known.next());
      }
      throw new Handover(shares.run(part, parts));
    };
  }

  /** Ends a worker's call at its loop. */
  final class Handover extends RuntimeException {
    private static final long serialVersionUID = 1L;
    private final double[] records;

    private Handover(double[] records) {
      super(null, null, false, false);
      this.records = records;
    }

    public double[] records() {
      return records;
    }
  }
}
