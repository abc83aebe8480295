package org.linksae.numeric.sparse;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * An order of elimination that keeps a Cholesky factor sparse: the approximate minimum degree of
 * Amestoy, Davis and Duff (1996). An eliminated node stands for the clique of its neighbours, and
 * nodes with the same neighbours are merged.
 */
final class MinimumDegree {
  private static final int NONE = -1;
  private static final int[] EMPTY = {};

  /** Of an open node, its neighbours that no clique covers. Of a clique, its members. */
  private final int[][] neighbours;

  private final int[][] cliques;

  /** How many nodes an open node stands for; zero for any other. */
  private final int[] weight;

  /** Of an open node, a bound on the weight of its neighbours. Of a clique, its weight. */
  private final int[] degree;

  /** The node that a node was merged into, or the clique that covers a clique. */
  private final int[] parent;

  private final int[] outside;
  private final int[] seenBy;
  private final int[] scratch;
  private final DegreeQueue queue;
  private int remaining;

  /** Returns the nodes in order. Takes each node's neighbours, ascending, and overwrites them. */
  static int[] order(int[][] neighbours) {
    return new MinimumDegree(neighbours).run();
  }

  private MinimumDegree(int[][] neighbours) {
    int size = neighbours.length;
    this.neighbours = neighbours;
    cliques = new int[size][];
    weight = new int[size];
    degree = new int[size];
    parent = new int[size];
    outside = new int[size];
    seenBy = new int[size];
    scratch = new int[size + 1];
    queue = new DegreeQueue(size);
    Arrays.fill(cliques, EMPTY);
    Arrays.fill(parent, NONE);
    Arrays.fill(seenBy, NONE);
  }

  private int[] run() {
    int size = neighbours.length;
    // A node with very many neighbours would be visited at every step, so it simply goes last.
    double most = Math.max(16, 10 * Math.sqrt(size));
    int[] crowded =
        IntStream.range(0, size).filter(node -> neighbours[node].length > most).toArray();
    for (int node = 0; node < size; node++) {
      degree[node] = neighbours[node].length;
      if (degree[node] <= most) {
        weight[node] = 1;
        queue.add(node, degree[node]);
        remaining++;
      }
    }
    int[] pivots = new int[remaining];
    int count = 0;
    while (remaining > 0) {
      pivots[count] = queue.takeLowest();
      eliminate(pivots[count++]);
    }
    int[] order = byBranch(Arrays.copyOf(pivots, count));
    System.arraycopy(crowded, 0, order, pivots.length, crowded.length);
    return order;
  }

  private void eliminate(int pivot) {
    remaining -= weight[pivot];
    weight[pivot] = 0;
    int[] members = formClique(pivot);
    for (int member : members) {
      queue.remove(member);
      for (int clique : cliques[member]) {
        if (seenBy[clique] != pivot) {
          seenBy[clique] = pivot;
          outside[clique] = degree[clique];
        }
        outside[clique] -= weight[member];
      }
    }
    long[] keys = new long[members.length];
    for (int k = 0; k < members.length; k++) {
      keys[k] = (long) prune(members[k], pivot) << 32 | members[k];
    }
    mergeTwins(keys);
    int total = 0;
    for (int member : members) {
      total += weight[member];
    }
    degree[pivot] = total;
    for (int member : members) {
      if (weight[member] > 0) {

        degree[member] = Math.min(remaining, degree[member] + total) - weight[member];
        queue.add(member, degree[member]);
      }
    }
  }

  /** Joins the pivot's neighbours and the members of its cliques, which the new one covers. */
  private int[] formClique(int pivot) {
    int count = collect(neighbours[pivot], pivot, 0);
    for (int clique : cliques[pivot]) {
      if (parent[clique] == NONE) {
        count = collect(neighbours[clique], pivot, count);
        absorb(clique, pivot);
      }
    }
    cliques[pivot] = EMPTY;
    neighbours[pivot] = Arrays.copyOf(scratch, count);
    return neighbours[pivot];
  }

  private int collect(int[] nodes, int pivot, int from) {
    int count = from;
    for (int node : nodes) {
      if (weight[node] > 0 && seenBy[node] != pivot) {
        seenBy[node] = pivot;
        scratch[count++] = node;
      }
    }
    return count;
  }

  private void absorb(int node, int into) {
    parent[node] = into;
    weight[node] = 0;
    neighbours[node] = EMPTY;
    cliques[node] = EMPTY;
  }

  /** Drops what the new clique covers, bounds the degree outside it, and returns a hash. */
  private int prune(int member, int pivot) {
    int beyond = 0;
    int count = 0;
    for (int clique : cliques[member]) {
      if (parent[clique] == NONE && outside[clique] == 0) {
        absorb(clique, pivot);
      } else if (parent[clique] == NONE) {
        beyond = Math.min(remaining, beyond + outside[clique]);
        scratch[count++] = clique;
      }
    }
    scratch[count++] = pivot;
    cliques[member] = Arrays.copyOf(scratch, count);
    count = 0;
    for (int node : neighbours[member]) {
      if (weight[node] > 0 && seenBy[node] != pivot) {
        beyond += weight[node];
        scratch[count++] = node;
      }
    }
    if (count < neighbours[member].length) {
      neighbours[member] = Arrays.copyOf(scratch, count);
    }
    degree[member] = Math.min(degree[member], beyond);
    return 31 * Arrays.hashCode(cliques[member]) + Arrays.hashCode(neighbours[member]);
  }

  /** Each key is a hash and a node. Lists keep their order, so equal sets are equal arrays. */
  private void mergeTwins(long[] keys) {
    Arrays.sort(keys);
    int kept = NONE;
    for (long key : keys) {
      int node = (int) key;
      if (kept != NONE
          && Arrays.equals(cliques[kept], cliques[node])
          && Arrays.equals(neighbours[kept], neighbours[node])) {
        weight[kept] += weight[node];
        absorb(node, kept);
      } else {
        kept = node;
      }
    }
  }

  /**
   * Puts each branch of the tree of cliques together, which changes no fill but helps the cache.
   */
  private int[] byBranch(int[] pivots) {
    int size = parent.length;
    boolean[] isPivot = new boolean[size];
    for (int pivot : pivots) {
      isPivot[pivot] = true;
    }
    int[] owner = new int[size];
    int[] own = new int[size];
    for (int node = 0; node < size; node++) {
      int top = node;
      while (top != NONE && !isPivot[top]) {
        top = parent[top];
      }
      owner[node] = top;
      if (top != NONE) {
        own[top]++;
      }
    }
    int[] branch = own.clone();
    for (int pivot : pivots) {
      if (parent[pivot] != NONE) {
        branch[parent[pivot]] += branch[pivot];
      }
    }
    int[] nextPlace = new int[size];
    int[] childrenEnd = new int[size];
    int rootsEnd = 0;
    for (int k = pivots.length - 1; k >= 0; k--) {
      int pivot = pivots[k];
      int end;
      if (parent[pivot] == NONE) {
        rootsEnd += branch[pivot];
        end = rootsEnd;
      } else {
        end = childrenEnd[parent[pivot]];
        childrenEnd[parent[pivot]] -= branch[pivot];
      }
      nextPlace[pivot] = end - own[pivot];
      childrenEnd[pivot] = nextPlace[pivot];
    }
    int[] order = new int[size];
    for (int node = 0; node < size; node++) {
      if (owner[node] != NONE) {
        order[nextPlace[owner[node]]++] = node;
      }
    }
    return order;
  }
}
