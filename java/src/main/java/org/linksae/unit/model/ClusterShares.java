package org.linksae.unit.model;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.linksae.data.Clustering;
import org.linksae.data.Clusters;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

/** The shares of an area's mean that its unsampled units give to the effects of its clusters. */
public final class ClusterShares {
  private final Clusters clusters;

  /** By sampled cluster: its unsampled units, and its sampled ones, over the area's N. */
  private final double[] open;

  private final double[] sampled;

  /** The same two as a prediction takes them. They differ under unequal survey weights. */
  private final double[] predicted;

  private final double[] represented;

  /** By area: the sum of squared shares of the clusters without sample. */
  private final double[] unseenSquares;

  /**
   * Where a cluster's sample exceeds its size, as under an older census, the shares are scaled to
   * sum to 1 - n/N.
   */
  public ClusterShares(UnitDesign design, IntToDoubleFunction size, int areaCount) {
    clusters = design.clusters();
    open = new double[clusters.count()];
    sampled = new double[open.length];
    predicted = new double[open.length];
    represented = new double[open.length];
    unseenSquares = new double[areaCount];
    if (clusters.isEmpty()) {
      return;
    }
    Clustering population = clusters.clustering();
    double[] unsampled = new double[areaCount];
    for (int label = 0; label < population.sizes().length; label++) {
      int area = population.area()[label];
      int cluster = clusters.ofLabel(label);
      double units = population.sizes()[label];
      if (area < areaCount && cluster < 0) {
        unseenSquares[area] += units * units;
        unsampled[area] += units;
      } else if (area < areaCount) {
        open[cluster] = Math.max(0, units - clusters.units(cluster).length);
        unsampled[area] += open[cluster];
      }
    }
    for (int area = 0; area < areaCount; area++) {
      double units = size.applyAsDouble(area);
      double left = Math.max(0, units - design.sample().count(area));
      double loose = Math.max(0, left - unsampled[area]);
      double factor = left == 0 ? 0 : left / (unsampled[area] + loose) / units;
      unseenSquares[area] = factor * factor * (unseenSquares[area] + loose);
      for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
        open[cluster] *= factor;
        predicted[cluster] = open[cluster];
        sampled[cluster] = clusters.units(cluster).length / units;
        represented[cluster] = sampled[cluster];
      }
      if (hasUnequalWeights(design, area)) {
        reweigh(area, design.weights());
      }
    }
  }

  private static boolean hasUnequalWeights(UnitDesign design, int area) {
    double[] weights = design.weights();
    int first = design.sample().start(area);
    return weights.length > 0
        && IntStream.range(first, design.sample().end(area))
            .anyMatch(unit -> Math.abs(weights[unit] / weights[first] - 1) > 1e-9);
  }

  /**
   * The area's effect is a weighted mean that stands for all its clusters. Effects that are added
   * to it keep it consistent only if they are weighted alike.
   */
  private void reweigh(int area, double[] weights) {
    int from = clusters.start(area);
    int to = clusters.end(area);
    for (int cluster = from; cluster < to; cluster++) {
      represented[cluster] = clusters.sum(cluster, weights);
      predicted[cluster] *= represented[cluster] / (open[cluster] + sampled[cluster]);
    }
    scaleTo(open, predicted, from, to);
    scaleTo(sampled, represented, from, to);
  }

  private static void scaleTo(double[] target, double[] shares, int from, int to) {
    double total = Vectors.sum(shares, from, to);
    Vectors.scale(total > 0 ? Vectors.sum(target, from, to) / total : 0, shares, from, to);
  }

  /** Returns a sampled cluster's unsampled units over N. */
  public double open(int cluster) {
    return open[cluster];
  }

  public double sampled(int cluster) {
    return sampled[cluster];
  }

  /** Returns what a prediction takes for {@link #open}. */
  public double predicted(int cluster) {
    return predicted[cluster];
  }

  /** Returns what it takes for {@link #sampled}, if it predicts those units too. */
  public double represented(int cluster) {
    return represented[cluster];
  }

  public double unseenSquares(int area) {
    return unseenSquares[area];
  }

  /** Returns what a fit's cluster effects add to each area's mean. */
  public double[] predictedParts(FittedModel fit) {
    double[] shares = predicted.clone();
    Vectors.addScaled(fit.keepsResponses() ? 0 : 1, represented, shares);
    double[] effects = fit.clusterEffects();
    double[] parts = new double[unseenSquares.length];
    Arrays.setAll(
        parts, area -> Vectors.dot(shares, effects, clusters.start(area), clusters.end(area)));
    return parts;
  }

  /** Draws what the cluster effects add to an area's true mean, given those with a sample. */
  public double drawPart(int area, double[] effects, double variance, RandomStream random) {
    return clusters.isEmpty()
        ? 0
        : Vectors.dot(open, effects, clusters.start(area), clusters.end(area))
            + Math.sqrt(variance * unseenSquares[area]) * random.nextGaussian();
  }
}
