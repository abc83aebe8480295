package org.linksae.area.effect;

import java.util.List;
import java.util.function.Supplier;
import org.linksae.Internal;
import org.linksae.numeric.sparse.SparseGaussian;
import org.linksae.numeric.sparse.SparsePattern;

/** The correlation of an effect's values, as a sparse precision matrix Q at unit variance. */
@Internal
public interface Structure {
  /** Takes a term of Q, and its derivative in the correlation. Terms at one place add up. */
  interface Terms {
    /** A term off the diagonal stands for its mirror image too. */
    void add(int first, int second, double value, double slope);
  }

  int size();

  /** Gives the terms of Q, at the same places and in the same order for any correlation. */
  void precision(double correlation, Terms terms);

  /** Returns the conditions on the values. A constraint may only fix a level that Q leaves free. */
  default List<SparseGaussian.Condition> conditions() {
    return List.of();
  }

  /** Does the work that all threads share, and returns the maker of each thread's prior. */
  default Supplier<Prior> priors() {
    return FactoredPrior.maker(this);
  }

  /** Gives the place of each term, counting the values from {@code offset}. */
  default void places(int offset, SparsePattern.Pairs pairs) {
    precision(0, (first, second, value, slope) -> pairs.add(offset + first, offset + second));
  }

  /** Adds Q to a matrix, given the slots of its places. */
  default void addTo(double correlation, int[] slots, double[] matrix) {
    int[] term = {0};
    precision(correlation, (first, second, value, slope) -> matrix[slots[term[0]++]] += value);
  }

  /** Returns tr(M dQ), where dQ is the derivative of Q, given the slots of its places in M. */
  default double traceWithSlope(double correlation, int[] slots, double[] matrix) {
    int[] term = {0};
    double[] trace = {0};
    precision(
        correlation,
        (first, second, value, slope) ->
            trace[0] += (first == second ? 1 : 2) * slope * matrix[slots[term[0]++]]);
    return trace[0];
  }

  /** Returns dQ x. */
  default double[] slopeTimes(double correlation, double[] x) {
    double[] product = new double[x.length];
    precision(
        correlation,
        (first, second, value, slope) -> {
          product[first] += slope * x[second];
          product[second] += first == second ? 0 : slope * x[first];
        });
    return product;
  }
}
