package org.linksae.data;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * How the errors of estimates go together. A row's error is the sum of independent parts: one of
 * its own, its loadings times standard normal factors that all rows share, and any sparse ones. So
 * the covariance is diag(own) + L L' + the sparse parts', and takes room in step with the rows.
 *
 * <p>Draws take their correlations from here, and each row's variance from its MSE.
 */
public final class JointError {
  /** Of a bootstrap, about this many errors are kept, from between so many replicates. */
  private static final int MOST_KEPT_ERRORS = 5_000_000;

  private static final int FEWEST_KEPT = 50;
  private static final int MOST_KEPT = 1000;

  private final double[] own;
  private final double[][] shared;
  private final List<SparseError> sparse;

  /**
   * Takes each row's own variance, and for each factor its loading in each row. An own variance may
   * be negative, where it holds a covariance with the factors. The arrays are not copied.
   */
  @Internal
  public JointError(double[] own, double[][] shared, List<SparseError> sparse) {
    LinksaeException.require(
        Arrays.stream(shared).allMatch(factor -> factor.length == own.length)
            && sparse.stream().allMatch(part -> part.variances().length == own.length),
        "The parts of the joint error differ in their rows.");
    this.own = own;
    this.shared = shared;
    this.sparse = List.copyOf(sparse);
  }

  @Internal
  public static JointError of(double[] own, double[]... shared) {
    return new JointError(own, shared, List.of());
  }

  /**
   * Returns the error by the delta method: a row's own, plus its gradient times the error of
   * parameters with this covariance, which may be singular.
   */
  @Internal
  public static JointError linear(
      double[] own, IntFunction<double[]> gradients, DMatrixRMaj covariance) {
    double[][] root = Matrices.root(covariance);
    double[][] byParameter = new double[covariance.numRows][own.length];
    for (int row = 0; row < own.length; row++) {
      double[] gradient = gradients.apply(row);
      for (int k = 0; k < gradient.length; k++) {
        byParameter[k][row] = gradient[k];
      }
    }
    return of(own, Matrices.combine(root, byParameter));
  }

  /** Returns the mean products of errors, given as an array for each replicate. It scales them. */
  @Internal
  public static JointError ofReplicates(List<double[]> errors) {
    errors.forEach(replicate -> Vectors.scale(1 / Math.sqrt(errors.size()), replicate));
    return of(new double[errors.get(0).length], errors.toArray(double[][]::new));
  }

  /** Returns the most replicates that a joint error of so many rows should keep. */
  @Internal
  public static int mostReplicates(int rows) {
    return Math.max(FEWEST_KEPT, Math.min(MOST_KEPT, MOST_KEPT_ERRORS / Math.max(1, rows)));
  }

  /** Returns the number of rows. Estimates of groups may follow them, and are their sums. */
  public int size() {
    return own.length;
  }

  @Internal
  public double[] own() {
    return own;
  }

  @Internal
  public double[][] shared() {
    return shared;
  }

  @Internal
  public List<SparseError> sparse() {
    return sparse;
  }

  @Internal
  public double[] variances() {
    double[] variances = own.clone();
    for (double[] factor : shared) {
      for (int row = 0; row < variances.length; row++) {
        variances[row] += factor[row] * factor[row];
      }
    }
    sparse.forEach(part -> Vectors.addScaled(1, part.variances(), variances));
    return variances;
  }

  /** Returns the sum of this error and an independent one. */
  @Internal
  public JointError plus(JointError other) {
    double[] sum = own.clone();
    Vectors.addScaled(1, other.own, sum);
    return new JointError(
        sum,
        Stream.concat(Arrays.stream(shared), Arrays.stream(other.shared)).toArray(double[][]::new),
        Stream.concat(sparse.stream(), other.sparse.stream()).toList());
  }

  /** Returns the error with each row multiplied by its factor. */
  @Internal
  public JointError times(double[] factors) {
    return new JointError(
        NewVectors.product(NewVectors.product(own, factors), factors),
        Arrays.stream(shared)
            .map(factor -> NewVectors.product(factor, factors))
            .toArray(double[][]::new),
        sparse.stream().map(part -> part.times(factors)).toList());
  }

  /** Returns the same correlations with these variances. A row without any error gets its own. */
  @Internal
  public JointError scaledTo(double[] wanted) {
    double[] variances = variances();
    double[] factors = new double[size()];
    Arrays.setAll(factors, row -> Math.sqrt(wanted[row] / variances[row]));
    JointError scaled = times(factors);
    for (int row : NewVectors.which(size(), at -> !Double.isFinite(factors[at]))) {
      scaled.own[row] = wanted[row];
      for (double[] factor : scaled.shared) {
        factor[row] = 0;
      }
      for (SparseError part : scaled.sparse) {
        part.clear(row);
      }
    }
    return scaled;
  }

  /** Returns the error of these rows, none of which may come twice. */
  @Internal
  public JointError pick(int[] rows) {
    return new JointError(
        NewVectors.pick(own, rows),
        NewVectors.pick(shared, rows),
        sparse.stream().map(part -> part.pick(rows)).toList());
  }
}
