package org.linksae.area.effect;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.numeric.Vectors;

/**
 * Weighted links between areas, which are zero-based indexes. An area without links is an island.
 */
public final class Neighbours {
  /** Each area's neighbours, ascending, and their weights, which sum to one. */
  private final int[][] links;

  private final double[][] shares;

  private Neighbours(int[][] links, double[][] shares) {
    this.links = links;
    this.shares = shares;
  }

  /**
   * Takes each link in each direction in which it holds. The weights of an area's links are scaled
   * to sum to one.
   *
   * @throws LinksaeException if a link is repeated, joins an area to itself, or has no positive
   *     weight
   */
  public static Neighbours of(int areas, int[] from, int[] to, double[] weights) {
    LinksaeException.require(
        from.length == to.length && from.length == weights.length,
        "Each link needs two areas and a weight.");
    int[] counts = new int[areas];
    for (int link = 0; link < from.length; link++) {
      LinksaeException.require(
          Math.min(from[link], to[link]) >= 0
              && Math.max(from[link], to[link]) < areas
              && from[link] != to[link]
              && weights[link] > 0
              && Double.isFinite(weights[link]),
          "Each link needs two different areas and a positive weight.");
      counts[from[link]]++;
    }
    int[][] links = new int[areas][];
    double[][] shares = new double[areas][];
    Arrays.setAll(links, area -> new int[counts[area]]);
    Arrays.setAll(shares, area -> new double[counts[area]]);
    for (int link = 0; link < from.length; link++) {
      links[from[link]][--counts[from[link]]] = to[link];
    }
    Arrays.stream(links).forEach(Arrays::sort);
    for (int link = 0; link < from.length; link++) {
      int place = Arrays.binarySearch(links[from[link]], to[link]);
      LinksaeException.require(shares[from[link]][place] == 0, "A link is given twice.");
      shares[from[link]][place] = weights[link];
    }
    Arrays.stream(shares).forEach(row -> Vectors.scale(1 / Vectors.sum(row), row));
    return new Neighbours(links, shares);
  }

  public int areas() {
    return links.length;
  }

  int[] linksOf(int area) {
    return links[area];
  }

  double[] sharesOf(int area) {
    return shares[area];
  }

  /** Returns the entry of the weight matrix W. */
  double share(int from, int to) {
    int place = Arrays.binarySearch(links[from], to);
    return place < 0 ? 0 : shares[from][place];
  }

  boolean isMutual() {
    return IntStream.range(0, areas())
        .allMatch(area -> Arrays.stream(links[area]).allMatch(other -> share(other, area) > 0));
  }

  /** Returns the connected sets of mutual links. Each area follows one of its neighbours. */
  List<int[]> components() {
    List<int[]> components = new ArrayList<>();
    boolean[] reached = new boolean[areas()];
    int[] queue = new int[areas()];
    for (int start = 0; start < areas(); start++) {
      if (reached[start]) {
        continue;
      }
      reached[start] = true;
      queue[0] = start;
      int count = 1;
      for (int next = 0; next < count; next++) {
        for (int other : links[queue[next]]) {
          if (!reached[other]) {
            reached[other] = true;
            queue[count++] = other;
          }
        }
      }
      components.add(Arrays.copyOf(queue, count));
    }
    return components;
  }
}
