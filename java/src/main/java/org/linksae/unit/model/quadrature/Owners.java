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

  /** Starts a sum over units at a node. */
  public void clear(int node) {
    density[node] = 0;
    for (int direction = 0; direction < DIRECTIONS; direction++) {
      first[direction][node] = 0;
      for (double[] values : second[direction]) {
        values[node] = 0;
      }
    }
  }

  /**
   * Adds a unit's part f of G, given two derivatives of log f by its predictor. That lies z spreads
   * above the mean.
   */
  public void addUnit(int node, double f, double z, double score, double bend) {
    double square = f * (score * score + bend);
    density[node] += f;
    first[MEAN][node] += f * score;
    first[SPREAD][node] += f * score * z;
    second[MEAN][MEAN][node] += square;
    second[SPREAD][MEAN][node] += square * z;
    second[SPREAD][SPREAD][node] += square * z * z;
  }

  /**
   * Adds the same unit's derivatives of log f by the scale: once, with the predictor, and twice.
   */
  public void addScale(
      int node, double f, double z, double score, double byScale, double cross, double bend) {
    double both = f * (score * byScale + cross);
    first[SCALE][node] += f * byScale;
    second[SCALE][MEAN][node] += both;
    second[SCALE][SCALE][node] += f * (byScale * byScale + bend);
    second[SPREAD][SCALE][node] += both * z;
  }

  /** Ends the sum. */
  public void normalise(int node) {
    double inverse = 1 / (density[node] + OwnerMixture.FLOOR);
    for (int direction = 0; direction < DIRECTIONS; direction++) {
      first[direction][node] *= inverse;
      for (double[] values : second[direction]) {
        values[node] *= inverse;
      }
    }
  }
}
