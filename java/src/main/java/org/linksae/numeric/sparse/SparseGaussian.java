package org.linksae.numeric.sparse;

import java.util.Arrays;
import java.util.List;
import org.linksae.numeric.Vectors;

/**
 * A normal distribution with a sparse precision matrix, under conditions that would make that
 * matrix dense. Each condition changes the covariance by one outer product. One for each thread.
 */
public final class SparseGaussian {
  /**
   * The mean of some nodes is observed as zero, with an error of this variance. A variance of zero
   * is a constraint. A negative one takes back precision that only served to make the sparse matrix
   * definite, and must follow the constraint that makes it needless.
   */
  public record Condition(int[] nodes, double variance) {
    public double meanOf(double[] x) {
      double sum = 0;
      for (int node : nodes) {
        sum += x[node];
      }
      return sum / nodes.length;
    }
  }

  private final SparsePattern pattern;
  private final SparseCholesky cholesky;
  private final List<Condition> conditions;

  /** For each condition, its covariance with the nodes and its variance, given those before it. */
  private final double[][] covariances;

  private final double[] variances;

  public SparseGaussian(SparsePattern pattern, List<Condition> conditions) {
    this.pattern = pattern;
    this.conditions = conditions;
    cholesky = new SparseCholesky(pattern);
    covariances = new double[conditions.size()][];
    variances = new double[conditions.size()];
  }

  /** Takes the precision by slot, and returns whether it is positive definite. */
  public boolean factor(double[] precision) {
    if (!cholesky.factor(precision)) {
      return false;
    }
    for (int k = 0; k < variances.length; k++) {
      Condition condition = conditions.get(k);
      double[] shares = new double[pattern.size()];
      for (int node : condition.nodes()) {
        shares[node] = 1.0 / condition.nodes().length;
      }
      covariances[k] = conditioned(cholesky.solve(shares), k);
      variances[k] = condition.meanOf(covariances[k]) + condition.variance();
    }
    return true;
  }

  private double[] conditioned(double[] x, int count) {
    for (int k = 0; k < count; k++) {
      double mean = conditions.get(k).meanOf(x);
      if (mean != 0) {
        Vectors.addScaled(-mean / variances[k], covariances[k], x);
      }
    }
    return x;
  }

  /** Returns that of the precision, up to a constant that depends on the conditions alone. */
  public double logDeterminant() {
    return cholesky.logDeterminant()
        + Arrays.stream(variances).map(variance -> Math.log(Math.abs(variance))).sum();
  }

  public double[] covarianceTimes(double[] b) {
    return conditioned(cholesky.solve(b), variances.length);
  }

  /** Returns the variance of b'x. */
  public double varianceOf(double[] b) {
    double variance = cholesky.inverseForm(b);
    for (int k = 0; k < variances.length; k++) {
      variance -= Math.pow(Vectors.dot(b, covariances[k]), 2) / variances[k];
    }
    return variance;
  }

  /** Returns the covariances that have a slot. */
  public double[] selectedCovariance() {
    double[] values = cholesky.selectedInverse();
    for (int k = 0; k < variances.length; k++) {
      pattern.addOuter(-1 / variances[k], covariances[k], values);
    }
    return values;
  }

  /**
   * Turns independent standard normal values, one for each node and one for each condition, into a
   * draw. Threads may share an instance for this, once it is factored.
   */
  public double[] draw(double[] white, double[] ofConditions) {
    double[] x = colour(white);
    for (int k = 0; k < variances.length; k++) {
      Condition condition = conditions.get(k);
      double step =
          condition.variance() < 0
              ? ofConditions[k] / Math.sqrt(-variances[k])
              : -(condition.meanOf(x) + Math.sqrt(condition.variance()) * ofConditions[k])
                  / variances[k];
      Vectors.addScaled(step, covariances[k], x);
    }
    return x;
  }

  /** Turns independent standard normal values into a draw from before the conditions. */
  public double[] colour(double[] white) {
    return cholesky.colour(white);
  }
}
