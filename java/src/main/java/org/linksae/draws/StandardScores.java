package org.linksae.draws;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.ejml.data.DMatrixRMaj;
import org.linksae.LinksaeException;
import org.linksae.data.JointError;
import org.linksae.data.SparseError;
import org.linksae.numeric.CrossProducts;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.numeric.sparse.SparseGaussian;
import org.linksae.numeric.sparse.SparsePattern;
import org.linksae.resampling.RandomStream;

/** Draws standard normal values with the correlations of a joint error. Threads may share one. */
final class StandardScores {
  /** Rows are taken in tiles, whose loadings stay in the cache for a whole batch of draws. */
  private static final int TILE = 256;

  private final JointError error;
  private final double[] ownScales;
  private final List<Function<RandomStream, double[]>> nodes;

  /** Orthonormal directions in which the own normals shrink, and by what share. */
  private final List<double[]> directions = new ArrayList<>();

  private final List<Double> shrinkages = new ArrayList<>();

  StandardScores(JointError given) {
    double[] own =
        Arrays.stream(given.own()).map(variance -> variance > 0 ? variance : 0).toArray();
    double[] left = shrink(given.negative(), own);
    error =
        new JointError(NewVectors.product(own, left), given.shared(), given.sparse())
            .scaledTo(NewVectors.filled(own.length, 1));
    ownScales = new double[own.length];
    Arrays.setAll(ownScales, row -> Math.sqrt(error.own()[row] / left[row]));
    nodes = error.sparse().stream().map(StandardScores::nodeDraws).toList();
  }

  /**
   * With U = M over the own scales, the own normals need the covariance I - U U'. So they shrink
   * along each singular vector of U. Returns the variance that this leaves to each.
   */
  private double[] shrink(double[][] negative, double[] own) {
    double[] left = NewVectors.filled(own.length, 1);
    double[][] scaled = new double[negative.length][own.length];
    DMatrixRMaj products = new DMatrixRMaj(negative.length, negative.length);
    for (int k = 0; k < scaled.length; k++) {
      double[] factor = negative[k];
      Arrays.setAll(
          scaled[k],
          row ->
              own[row] > 0 && Double.isFinite(factor[row]) ? factor[row] / Math.sqrt(own[row]) : 0);
      for (int l = 0; l <= k; l++) {
        CrossProducts.addSymmetric(products, k, l, Vectors.dot(scaled[k], scaled[l]));
      }
    }
    if (negative.length == 0) {
      return left;
    }
    Matrices.Spectrum spectrum = Matrices.spectrum(products);
    double[][] vectors = Matrices.combine(spectrum.vectors(), scaled);
    for (int k : NewVectors.which(vectors.length, at -> spectrum.values()[at] > 1e-10)) {
      double share = Math.min(1 - 1e-9, spectrum.values()[k]);
      Vectors.scale(1 / Math.sqrt(spectrum.values()[k]), vectors[k]);
      Vectors.addSquares(-share, vectors[k], left);
      directions.add(vectors[k]);
      shrinkages.add(1 - Math.sqrt(1 - share));
    }
    return left;
  }

  private static Function<RandomStream, double[]> nodeDraws(SparseError part) {
    if (part.precision().isEmpty()) {
      return random -> normals(part.nodeCount(), random);
    }
    SparseError.Precision precision = part.precision().get();
    Consumer<SparsePattern.Pairs> entries =
        pairs -> {
          for (int entry = 0; entry < precision.values().length; entry++) {
            pairs.add(precision.first()[entry], precision.second()[entry]);
          }
        };
    SparsePattern pattern = new SparsePattern(part.nodeCount(), entries);
    int[] slots = pattern.slots(entries);
    double[] values = new double[pattern.slotCount()];
    for (int entry = 0; entry < slots.length; entry++) {
      values[slots[entry]] += precision.values()[entry];
    }
    SparseGaussian gaussian = new SparseGaussian(pattern, precision.conditions());
    LinksaeException.require(
        gaussian.factor(values), "The joint error is damaged. Fit the model again.");
    return random ->
        gaussian.draw(
            normals(part.nodeCount(), random), normals(precision.conditions().size(), random));
  }

  private static double[] normals(int count, RandomStream random) {
    double[] normals = new double[count];
    for (int index = 0; index < count; index++) {
      normals[index] = random.nextGaussian();
    }
    return normals;
  }

  /** Returns so many draws from number {@code first} on. Each has the stream of its number. */
  double[][] draw(long seed, int first, int count) {
    double[][] scores = new double[count][];
    double[][] factors = new double[count][];
    for (int draw = 0; draw < count; draw++) {
      RandomStream random = new RandomStream(seed, (long) first + draw);
      factors[draw] = normals(error.shared().length, random);
      double[] own = normals(ownScales.length, random);
      for (int k = 0; k < directions.size(); k++) {
        Vectors.addScaled(
            -shrinkages.get(k) * Vectors.dot(directions.get(k), own), directions.get(k), own);
      }
      scores[draw] = NewVectors.product(own, ownScales);
      for (int part = 0; part < nodes.size(); part++) {
        error.sparse().get(part).addTo(scores[draw], nodes.get(part).apply(random));
      }
    }
    for (int from = 0; from < ownScales.length; from += TILE) {
      int to = Math.min(ownScales.length, from + TILE);
      for (int draw = 0; draw < count; draw++) {
        Matrices.addCombination(factors[draw], error.shared(), scores[draw], from, to);
      }
    }
    return scores;
  }
}
