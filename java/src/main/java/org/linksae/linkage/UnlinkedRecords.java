package org.linksae.linkage;

import org.linksae.LinksaeException;
import org.linksae.numeric.Vectors;

/**
 * Sampled records that found no link, and so have no covariates. Get them from {@link #of}.
 *
 * @param weights their survey weights, or empty if the sample has none
 * @param clusters their clusters, or empty if the sample has none
 */
public record UnlinkedRecords(
    double[] response, int[] area, int[] cell, double[] weights, int[] clusters) {
  public UnlinkedRecords {
    LinksaeException.require(
        Vectors.allFinite(response)
            && area.length == response.length
            && cell.length == response.length,
        "Give each unlinked record a finite response, an area and a cell.");
  }

  public static UnlinkedRecords of(double[] response, int[] area, int[] cell) {
    return new UnlinkedRecords(response, area, cell, new double[0], new int[0]);
  }

  public UnlinkedRecords withWeights(double[] weights) {
    return new UnlinkedRecords(response, area, cell, weights, clusters);
  }

  public UnlinkedRecords withClusters(int[] clusters) {
    return new UnlinkedRecords(response, area, cell, weights, clusters);
  }
}
