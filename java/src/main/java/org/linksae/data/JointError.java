package org.linksae.data;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.numeric.CovarianceRoot;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * How the errors of estimates go together. A row's error is the sum of independent parts: one of
 * its own, its loadings times standard normal factors that all rows share, and any sparse ones.
 * Where the own errors also went into the shared parameters, factors M take back what would count
 * twice. So the covariance is diag(own) + L L' - M M' + the sparse parts', and takes room in step
 * with the rows.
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
  private final double[][] negative;
  private final List<SparseError> sparse;

  /**
   * Takes each row's own variance, and for each factor its loading in each row. An own variance may
   * be negative, where it holds a covariance with the factors. The arrays are not copied.
   */
  @Internal
  public JointError(double[] own, double[][] shared, List<SparseError> sparse) {
    this(own, shared, new double[0][], sparse);
  }

  /** As above, with the factors M. */
  @Internal
  public JointError(
      double[] own, double[][] shared, double[][] negative, List<SparseError> sparse) {
    LinksaeException.require(
        Arrays.stream(both(shared, negative)).allMatch(factor -> factor.length == own.length)
            && sparse.stream().allMatch(part -> part.variances().length == own.length),
        "The parts of the joint error differ in their rows.");
    this.own = own;
    this.shared = shared;
    this.negative = negative;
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
    return of(
        own,
        Matrices.combine(
            CovarianceRoot.of(covariance).vectors(),
            byParameter(gradients, own.length, covariance.numRows)));
  }

  /**
   * As above, where a row's own error has the covariance c with the parameters. With gradients g
   * and their covariance S, rows share (g + S^-1 c)' S (g + S^-1 c) - c' S^-1 c.
   */
  @Internal
  public static JointError linear(
      double[] own,
      IntFunction<double[]> gradients,
      IntFunction<double[]> crossed,
      DMatrixRMaj covariance) {
    CovarianceRoot root = CovarianceRoot.of(covariance);
    double[][] shared =
        Matrices.combine(root.vectors(), byParameter(gradients, own.length, covariance.numRows));
    double[][] negative =
        Matrices.combine(root.dual(), byParameter(crossed, own.length, covariance.numRows));
    JointError plain = of(own, shared);
    double[] variances = plain.variances();
    if (Arrays.stream(negative).allMatch(factor -> isRounding(factor, variances))) {
      return plain;
    }
    for (int k = 0; k < shared.length; k++) {
      Vectors.addScaled(1, negative[k], shared[k]);
    }
    return new JointError(own, shared, negative, List.of());
  }

  private static boolean isRounding(double[] factor, double[] variances) {
    return IntStream.range(0, factor.length)
        .allMatch(row -> factor[row] * factor[row] <= 1e-24 * variances[row]);
  }

  private static double[][] byParameter(IntFunction<double[]> byRow, int rows, int parameters) {
    double[][] columns = new double[parameters][rows];
    for (int row = 0; row < rows; row++) {
      double[] values = byRow.apply(row);
      for (int k = 0; k < values.length; k++) {
        columns[k][row] = values[k];
      }
    }
    return columns;
  }

  private static double[][] both(double[][] first, double[][] second) {
    double[][] both = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, both, first.length, second.length);
    return both;
  }

  /**
   * Returns the mean products of errors, given as an array for each replicate, which it scales in
   * place. An error that is NaN counts as zero.
   */
  @Internal
  public static JointError ofReplicates(List<double[]> errors) {
    double scale = 1 / Math.sqrt(errors.size());
    for (double[] replicate : errors) {
      for (int row = 0; row < replicate.length; row++) {
        replicate[row] = Double.isNaN(replicate[row]) ? 0 : scale * replicate[row];
      }
    }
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
  public double[][] negative() {
    return negative;
  }

  @Internal
  public List<SparseError> sparse() {
    return sparse;
  }

  @Internal
  public double[] variances() {
    double[] variances = own.clone();
    for (double[] factor : shared) {
      Vectors.addSquares(1, factor, variances);
    }
    for (double[] factor : negative) {
      Vectors.addSquares(-1, factor, variances);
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
        both(shared, other.shared),
        both(negative, other.negative),
        Stream.concat(sparse.stream(), other.sparse.stream()).toList());
  }

  /** Returns the error with each row multiplied by its factor. */
  @Internal
  public JointError times(double[] factors) {
    return new JointError(
        NewVectors.product(NewVectors.product(own, factors), factors),
        times(shared, factors),
        times(negative, factors),
        sparse.stream().map(part -> part.times(factors)).toList());
  }

  private static double[][] times(double[][] loadings, double[] factors) {
    return Arrays.stream(loadings)
        .map(factor -> NewVectors.product(factor, factors))
        .toArray(double[][]::new);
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
      for (double[] factor : both(scaled.shared, scaled.negative)) {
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
        NewVectors.pick(negative, rows),
        sparse.stream().map(part -> part.pick(rows)).toList());
  }
}
