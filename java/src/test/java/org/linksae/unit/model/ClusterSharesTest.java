package org.linksae.unit.model;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.data.Clustering;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.Linkage;
import org.linksae.numeric.NewVectors;

class ClusterSharesTest {
  /**
   * The first area has two units of cluster 0 and one of cluster 1; the second, two of cluster 3.
   */
  private static final Clustering SAMPLED = Clustering.of(0, 3, 1, 0, 3);

  private static final int[] AREAS = {0, 0, 0};

  private static ClusterShares shares(Clustering clustering, double... weights) {
    Sample sample =
        Sample.of(
            new double[] {1, 2, 3, 4, 5},
            Covariates.of(NewVectors.filled(5, 1)),
            new int[] {0, 1, 0, 0, 1});
    UnitTerms terms = UnitTerms.none().withClustering(clustering).withWeights(weights);
    return new ClusterShares(UnitDesign.of(sample, Linkage.correct(), terms), area -> 20, 2);
  }

  @Test
  void unitsOfNoKnownClusterCountOneByOne() {
    ClusterShares shares = shares(SAMPLED.withPopulation(AREAS, new double[] {6, 4, 5}));
    assertEquals(4 / 20.0, shares.open(0), 1e-15);
    assertEquals(3 / 20.0, shares.open(1), 1e-15);
    assertEquals((25 + 5) / 400.0, shares.unseenSquares(0), 1e-15);
    assertEquals(0, shares.open(2));
    assertEquals(18 / 400.0, shares.unseenSquares(1), 1e-15);
  }

  @Test
  void aClusterSmallerThanItsSampleLeavesTheAreasShareWhole() {
    ClusterShares shares = shares(SAMPLED.withPopulation(AREAS, new double[] {1, 10, 9}));
    assertEquals(0, shares.open(0));
    assertEquals(17 / 20.0, shares.open(1) + Math.sqrt(shares.unseenSquares(0)), 1e-15);
  }

  @Test
  void weightsMoveThePredictedSharesBetweenClusters() {
    ClusterShares shares =
        shares(SAMPLED.withPopulation(AREAS, new double[] {10, 5, 5}), 1, 1, 6, 1, 1);
    assertEquals(0.15, shares.predicted(0), 1e-15);
    assertEquals(0.45, shares.predicted(1), 1e-15);
  }

  @Test
  void aClusterInTwoAreasIsRefused() {
    assertThrows(LinksaeException.class, () -> shares(Clustering.of(0, 0, 1, 1, 2)));
    assertThrows(
        LinksaeException.class,
        () -> shares(SAMPLED.withPopulation(new int[] {1}, new double[] {4})));
  }
}
