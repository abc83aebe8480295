package org.linksae.numeric.sparse;

import java.util.stream.IntStream;
import org.ejml.data.DMatrixSparseCSC;
import org.ejml.sparse.csc.decomposition.chol.CholeskyUpLooking_DSCC;
import org.ejml.sparse.csc.misc.TriangularSolver_DSCC;
import org.jspecify.annotations.Nullable;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/** EJML's factorisation A = L L', whose symbolic analysis is done once. One for each thread. */
public final class SparseCholesky {
  private final SparsePattern pattern;
  private final DMatrixSparseCSC upper;
  private final CholeskyUpLooking_DSCC decomposition = new CholeskyUpLooking_DSCC();
  private @Nullable SelectedInverse selected;

  public SparseCholesky(SparsePattern pattern) {
    this.pattern = pattern;
    upper = new DMatrixSparseCSC(pattern.size(), pattern.size(), 0);
    upper.col_idx = pattern.starts;
    upper.nz_rows = pattern.rows;
    upper.nz_length = pattern.slotCount();
    decomposition.setStructureLocked(true);
  }

  /** Factors the matrix with these values by slot, and returns whether it is positive definite. */
  public boolean factor(double[] values) {
    upper.nz_values = values;
    return decomposition.decompose(upper);
  }

  /** Returns the number of entries in L. */
  int entries() {
    return decomposition.getL().col_idx[pattern.size()];
  }

  public double logDeterminant() {
    DMatrixSparseCSC lower = decomposition.getL();
    // The stream's compensated sum keeps a likelihood smooth over many areas.
    return 2
        * IntStream.range(0, pattern.size())
            .mapToDouble(column -> Math.log(lower.nz_values[lower.col_idx[column]]))
            .sum();
  }

  /** Returns A^-1 b. */
  public double[] solve(double[] b) {
    return backward(forward(b));
  }

  /** Returns b' A^-1 b. */
  public double inverseForm(double[] b) {
    double[] half = forward(b);
    return Vectors.dot(half, half);
  }

  /** Turns independent standard normal values into ones with the covariance A^-1. */
  public double[] colour(double[] white) {
    return backward(white.clone());
  }

  /** Returns the entries of A^-1 that have a slot. */
  public double[] selectedInverse() {
    if (selected == null) {
      selected = new SelectedInverse(decomposition.getL(), pattern);
    }
    return selected.compute();
  }

  /** Unlike EJML's, this skips zeros, so a sum over few nodes costs one path up the tree. */
  private double[] forward(double[] b) {
    DMatrixSparseCSC lower = decomposition.getL();
    int[] starts = lower.col_idx;
    int[] rows = lower.nz_rows;
    double[] values = lower.nz_values;
    double[] x = NewVectors.pick(b, pattern.order);
    for (int column = 0; column < x.length; column++) {
      if (x[column] != 0) {
        double solved = x[column] / values[starts[column]];
        x[column] = solved;
        for (int at = starts[column] + 1; at < starts[column + 1]; at++) {
          x[rows[at]] -= values[at] * solved;
        }
      }
    }
    return x;
  }

  private double[] backward(double[] x) {
    TriangularSolver_DSCC.solveTranL(decomposition.getL(), x);
    return NewVectors.pick(x, pattern.place);
  }
}
