package org.linksae.data;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;

/**
 * The clusters within the areas, such as villages, for the two-fold nested error model. Start from
 * {@link #of}.
 *
 * @param ofRow each sampled row's cluster, which lies in one area; as an index into the
 *     population's clusters, or past their end if the population does not identify it
 * @param area the area of each of the population's clusters
 * @param sizes their numbers of units, sampled ones included. Any other unit of an area counts as a
 *     cluster of its own.
 */
public record Clustering(int[] ofRow, int[] area, double[] sizes) {
  public Clustering {
    LinksaeException.require(
        area.length == sizes.length
            && Arrays.stream(sizes).allMatch(size -> size > 0 && Double.isFinite(size)),
        "Give each of the population's clusters an area and a positive size.");
    LinksaeException.require(
        IntStream.concat(Arrays.stream(ofRow), Arrays.stream(area)).allMatch(index -> index >= 0),
        "A cluster's index or area is negative.");
  }

  /** Returns the clusters of a sample whose population does not identify them. */
  public static Clustering of(int... ofRow) {
    return new Clustering(ofRow, new int[0], new double[0]);
  }

  public Clustering withPopulation(int[] area, double[] sizes) {
    return new Clustering(ofRow, area, sizes);
  }
}
