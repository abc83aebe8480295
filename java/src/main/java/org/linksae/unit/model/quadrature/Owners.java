package org.linksae.unit.model.quadrature;

import java.util.Arrays;

/**
 * Units to which a response may belong. G is the mean of their densities, and the arrays hold it
 * and its derivatives by node. G may depend on three directions: the units' mean predictor, a scale
 * of the response, and the spread of their predictors.
 */
public final class Owners {
  public static final int MEAN = 0;
  public static final int SCALE = 1;
  public static final int SPREAD = 2;
  public static final int DIRECTIONS = 3;

  /** The number of sums over units at a node: of G and of its derivatives. */
  public static final int SUMS = 10;

  /** The channel of a direction on which G does not depend. */
  public static final int NONE = -1;

  /** By direction. The mean is eta plus its channel, or eta itself if that is channel 0. */
  public final int[] channels = {NONE, NONE, NONE};

  /** G, up to a factor that all of a record's owners share. */
  public final double[] density;

  /** The derivatives of G over G: by direction, and by the directions i >= j. */
  public final double[][] first;

  public final double[][][] second = new double[DIRECTIONS][][];

  public Owners(int nodes) {
    density = new double[nodes];
    first = new double[DIRECTIONS][nodes];
    Arrays.setAll(second, direction -> new double[direction + 1][nodes]);
  }

  /**
   * Adds a unit's part f of G to the sums, given two derivatives of log f by its predictor. That
   * lies z spreads above the mean.
   */
  public static void addUnit(double[] sums, double f, double z, double score, double bend) {
    double square = f * (score * score + bend);
    sums[0] += f;
    sums[firstAt(MEAN)] += f * score;
    sums[firstAt(SPREAD)] += f * score * z;
    sums[secondAt(MEAN, MEAN)] += square;
    sums[secondAt(SPREAD, MEAN)] += square * z;
    sums[secondAt(SPREAD, SPREAD)] += square * z * z;
  }

  /**
   * Adds the same unit's derivatives of log f by the scale: once, with the predictor, and twice.
   */
  public static void addScale(
      double[] sums, double f, double z, double score, double byScale, double cross, double bend) {
    double both = f * (score * byScale + cross);
    sums[firstAt(SCALE)] += f * byScale;
    sums[secondAt(SCALE, MEAN)] += both;
    sums[secondAt(SCALE, SCALE)] += f * (byScale * byScale + bend);
    sums[secondAt(SPREAD, SCALE)] += both * z;
  }

  /** Writes a node from its sums, and empties them. */
  public void take(double[] sums, int node) {
    double inverse = 1 / (sums[0] + OwnerMixture.FLOOR);
    density[node] = sums[0];
    for (int direction = 0; direction < DIRECTIONS; direction++) {
      first[direction][node] = inverse * sums[firstAt(direction)];
      for (int other = 0; other <= direction; other++) {
        second[direction][other][node] = inverse * sums[secondAt(direction, other)];
      }
    }
    Arrays.fill(sums, 0);
  }

  private static int firstAt(int direction) {
    return 1 + direction;
  }

  private static int secondAt(int direction, int other) {
    return 1 + DIRECTIONS + direction * (direction + 1) / 2 + other;
  }
}
