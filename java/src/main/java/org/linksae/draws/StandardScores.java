package org.linksae.draws;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.linksae.LinksaeException;
import org.linksae.data.JointError;
import org.linksae.data.SparseError;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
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

  StandardScores(JointError given) {
    double[] own = Arrays.stream(given.own()).map(variance -> Math.max(0, variance)).toArray();
    error =
        new JointError(own, given.shared(), given.sparse())
            .scaledTo(NewVectors.filled(own.length, 1));
    ownScales = Arrays.stream(error.own()).map(Math::sqrt).toArray();
    nodes = error.sparse().stream().map(StandardScores::nodeDraws).toList();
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
      scores[draw] = NewVectors.product(normals(ownScales.length, random), ownScales);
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
