package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Clusters;
import org.linksae.numeric.NewVectors;

/**
 * Quadrature for an area's effect u and its clusters' effects v. The outer rule takes the clusters
 * as its units. A cluster's density given u is the inner rule's integral over w = u + v, whose
 * nodes are the same for every u, so its units' density is computed once at each. Under survey
 * weights that integral is raised to the cluster's effective weight. One for each thread.
 */
final class NestedRule {
  /** The inner nodes need a positive s_v. This share of the unit scale stands for zero. */
  private static final double LEAST_SCALE = 1e-6;

  private static final int REMEMBERED = 128;
  private static final double FAR_BELOW = -1e100;

  final LineRule outer;
  final LineRule inner;
  final double clusterScale;
  final double[] powers;
  private final UnitLikelihood units;
  private final Clusters clusters;
  private Cluster[] ofArea = {};
  private int first;

  /** Takes each cluster's effective weight. */
  NestedRule(UnitLikelihood units, Clusters clusters, double[] powers, QuadraturePoint point) {
    this.units = units;
    this.clusters = clusters;
    this.powers = powers;
    clusterScale = Math.max(point.clusterScale(), LEAST_SCALE * units.unitScale(point.own()));
    outer = new LineRule(new GivenArea(), point.factor());
    inner = new LineRule(new GivenCluster(), CommonOps_DDRM.diag(clusterScale));
  }

  /**
   * As {@link EffectRule#integrate}, plus what the clusters' weights change in the part that {@link
   * UnitLikelihood#prepare} returned.
   */
  double integrate(int area, double guess) {
    first = clusters.start(area);
    ofArea = new Cluster[clusters.end(area) - first];
    double constant = 0;
    for (int cluster = first; cluster < clusters.end(area); cluster++) {
      ofArea[cluster - first] = new Cluster(clusters.units(cluster));
      for (int unit : clusters.units(cluster)) {
        constant +=
            powers[cluster] == 1 ? 0 : (powers[cluster] - 1) * units.prepare(unit, unit + 1);
      }
    }
    return constant + outer.integrate(first, clusters.end(area), guess);
  }

  /** Places the inner nodes given u, and returns the log of the cluster's density there. */
  double given(int cluster, double effect) {
    inner.centreAt(effect);
    return inner.integrate(cluster, cluster + 1, effect);
  }

  /** A cluster's units, with their log density at the nodes last seen. */
  private final class Cluster {
    private final int[] members;
    private final double[] shifts;
    private final double[] places = NewVectors.filled(REMEMBERED, Double.NaN);
    private final double[] heights = new double[REMEMBERED];
    private final double precision;
    private final double ceiling;
    private final double nodesPerShift;

    Cluster(int[] members) {
      this.members = members;
      shifts = new double[members.length];
      precision = Arrays.stream(members).mapToDouble(unit -> units.precision(unit, unit + 1)).sum();
      ceiling = logDensity(FAR_BELOW, 1);
      nodesPerShift = 1 / (clusterScale * LineRule.spacing(clusterScale, precision));
    }

    double at(double shift) {
      int slot = (int) (Math.round(shift * nodesPerShift) & (REMEMBERED - 1));
      if (places[slot] != shift) {
        places[slot] = shift;
        heights[slot] = logDensity(shift, 0);
      }
      return heights[slot];
    }

    /** Takes neighbouring units together, which spares logarithms. */
    private double logDensity(double shift, double side) {
      Arrays.fill(shifts, shift);
      double log = 0;
      int from = 0;
      for (int end = 1; end <= members.length; end++) {
        if (end == members.length || members[end] != members[end - 1] + 1) {
          log += units.logDensity(members[from], members[end - 1] + 1, shifts, side);
          from = end;
        }
      }
      return log;
    }
  }

  /** A density whose units are clusters. */
  private abstract class OfClusters implements UnitDensity {
    @Override
    public double residual(int cluster) {
      return Arrays.stream(clusters.units(cluster))
          .mapToDouble(units::residual)
          .average()
          .orElseThrow();
    }
  }

  /** That of one cluster, given w. */
  private final class GivenCluster extends OfClusters {
    @Override
    public double precision(int from, int to) {
      return ofArea[from - first].precision;
    }

    @Override
    public double logDensity(int from, int to, double[] shifts, double side) {
      return side == 0 ? ofArea[from - first].at(shifts[0]) : ofArea[from - first].ceiling;
    }
  }

  /** That of an area's clusters, given u. */
  private final class GivenArea extends OfClusters {
    @Override
    public double precision(int from, int to) {
      double sum = 0;
      for (int cluster = from; cluster < to; cluster++) {
        sum +=
            powers[cluster] / (clusterScale * clusterScale + 1 / ofArea[cluster - first].precision);
      }
      return sum;
    }

    @Override
    public double logDensity(int from, int to, double[] shifts, double side) {
      double log = 0;
      for (int cluster = from; cluster < to; cluster++) {
        log +=
            powers[cluster]
                * (side == 0 ? given(cluster, shifts[0]) : ofArea[cluster - first].ceiling);
      }
      return log;
    }
  }
}
