package org.linksae.numeric.sparse;

import java.util.Arrays;

/** Nodes in buckets by a whole-number score, so that one of the lowest is found at once. */
final class DegreeQueue {
  private static final int NONE = -1;

  private final int[] first;
  private final int[] next;
  private final int[] previous;
  private final int[] scores;
  private int lowest;

  DegreeQueue(int size) {
    first = new int[size + 1];
    next = new int[size];
    previous = new int[size];
    scores = new int[size];
    Arrays.fill(first, NONE);
  }

  void add(int node, int score) {
    scores[node] = score;
    next[node] = first[score];
    previous[node] = NONE;
    if (next[node] != NONE) {
      previous[next[node]] = node;
    }
    first[score] = node;
    lowest = Math.min(lowest, score);
  }

  void remove(int node) {
    if (previous[node] == NONE) {
      first[scores[node]] = next[node];
    } else {
      next[previous[node]] = next[node];
    }
    if (next[node] != NONE) {
      previous[next[node]] = previous[node];
    }
  }

  int takeLowest() {
    while (first[lowest] == NONE) {
      lowest++;
    }
    int node = first[lowest];
    remove(node);
    return node;
  }
}
