package org.linksae.resampling;

import java.util.HashMap;
import java.util.Map;
import org.linksae.numeric.Vectors;

/** Sums replicates block by block in index order, holding back those that arrive early. */
final class BlockSums {
  interface Sink {
    void accept(int block, int successes, double[] sums);
  }

  private final int from;
  private final int to;
  private final int blockSize;
  private final Sink sink;
  private final Map<Integer, double[]> early = new HashMap<>();
  private double[] sums;
  private int successes;
  private int next;

  BlockSums(int from, int to, int width, int blockSize, Sink sink) {
    this.from = from;
    this.to = to;
    this.blockSize = blockSize;
    this.sink = sink;
    sums = new double[width];
    next = from;
  }

  /** Takes a replicate's values, or none if it failed, and returns the share that has arrived. */
  synchronized double add(int index, double[] values) {
    early.put(index, values);
    for (double[] due = early.remove(next); due != null; due = early.remove(next)) {
      successes += due.length > 0 ? 1 : 0;
      Vectors.addScaled(1, due, sums);
      next++;
      if (next % blockSize == 0 || next == to) {
        sink.accept((next - 1) / blockSize, successes, sums);
        sums = new double[sums.length];
        successes = 0;
      }
    }
    return (double) (next - from + early.size()) / (to - from);
  }
}
