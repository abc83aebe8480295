package org.linksae.data;

import java.util.stream.IntStream;
import org.linksae.Internal;

/**
 * Runs of whole areas with about equal samples, as pieces of work for threads. The split depends on
 * the sample alone, so sums taken chunk by chunk do not depend on the number of threads.
 */
@Internal
public final class AreaChunks {
  private static final int MOST_CHUNKS = 32;

  /** A chunk keeps a few p by p sums; this bounds their memory. */
  private static final long MOST_MATRIX_ENTRIES = 4_000_000;

  private final int[] firstAreas;

  /** Splits the sample into chunks that are worth a thread at {@code leastUnits} units each. */
  public AreaChunks(Sample sample, int leastUnits) {
    long width = sample.covariates().width();
    long most = Math.min(MOST_CHUNKS, MOST_MATRIX_ENTRIES / (width * width));
    long target = sample.size() / Math.max(1, Math.min(most, sample.size() / leastUnits));
    IntStream.Builder firsts = IntStream.builder().add(0);
    int first = 0;
    for (int area = 1; area < sample.areaCount(); area++) {
      if (sample.start(area) - sample.start(first) >= target) {
        firsts.add(area);
        first = area;
      }
    }
    firstAreas = firsts.add(sample.areaCount()).build().toArray();
  }

  public int count() {
    return firstAreas.length - 1;
  }

  public int firstArea(int chunk) {
    return firstAreas[chunk];
  }

  /** Returns one more than the chunk's last area. */
  public int endArea(int chunk) {
    return firstAreas[chunk + 1];
  }
}
