package org.linksae.numeric.sparse;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.linksae.numeric.Cholesky;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

class SparseCholeskyTest {
  /** The identity plus outer products of sparse vectors. */
  private static DMatrixRMaj draw(long seed, int size) {
    RandomStream random = new RandomStream(seed, 0);
    DMatrixRMaj matrix = CommonOps_DDRM.identity(size);
    for (int link = random.nextInt(4 * size); link > 0; link--) {
      // Many links meet at node 0, which the order must set aside in the larger matrices.
      int first = random.nextBoolean() ? 0 : random.nextInt(size);
      int second = random.nextInt(size);
      double[] difference = new double[size];
      difference[first] += random.nextGaussian();
      difference[second] += random.nextGaussian();
      Matrices.addOuter(1, difference, matrix);
    }
    return matrix;
  }

  private static void forEachEntry(DMatrixRMaj matrix, SparsePattern.Pairs pairs) {
    for (int at = 0; at < matrix.data.length; at++) {
      if (matrix.data[at] != 0) {
        pairs.add(at / matrix.numCols, at % matrix.numCols);
      }
    }
  }

  private static double[] bySlot(DMatrixRMaj matrix, SparsePattern pattern) {
    double[] values = new double[pattern.slotCount()];
    forEachEntry(matrix, (i, j) -> values[pattern.slot(i, j)] = matrix.get(i, j));
    return values;
  }

  @Property(tries = 60, seed = "1")
  void everythingEqualsTheDenseResult(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 200) int size) {
    DMatrixRMaj matrix = draw(seed, size);
    SparsePattern pattern = new SparsePattern(size, pairs -> forEachEntry(matrix, pairs));
    SparseCholesky sparse = new SparseCholesky(pattern);
    for (double factor : new double[] {1, 3}) {
      CommonOps_DDRM.scale(factor, matrix);
      assertTrue(sparse.factor(bySlot(matrix, pattern)));
      Cholesky dense = Cholesky.of(matrix, "singular");
      DMatrixRMaj inverse = dense.inverse();
      double[] selected = sparse.selectedInverse();
      forEachEntry(
          matrix, (i, j) -> assertEquals(inverse.get(i, j), selected[pattern.slot(i, j)], 1e-10));
      assertEquals(dense.logDeterminant(), sparse.logDeterminant(), 1e-9);
      double[] b = IntStream.range(0, size).mapToDouble(node -> node % 3).toArray();
      double[] solved = b.clone();
      dense.solve(solved);
      assertArrayEquals(solved, sparse.solve(b), 1e-10);
      assertEquals(Vectors.dot(b, solved), sparse.inverseForm(b), 1e-9);
    }
  }

  @Test
  void aFailedFactorisationLeavesNoTrace() {
    DMatrixRMaj matrix = draw(2, 30);
    SparsePattern pattern = new SparsePattern(30, pairs -> forEachEntry(matrix, pairs));
    SparseCholesky sparse = new SparseCholesky(pattern);
    double[] values = bySlot(matrix, pattern);
    double[] indefinite = values.clone();
    indefinite[pattern.slot(7, 7)] = -1;
    assertTrue(sparse.factor(values));
    assertFalse(sparse.factor(indefinite));
    assertTrue(sparse.factor(values));
    assertEquals(Cholesky.of(matrix, "singular").logDeterminant(), sparse.logDeterminant(), 1e-10);
  }

  @Test
  void aGridFillsLittle() {
    int side = 100;
    SparsePattern pattern =
        new SparsePattern(
            side * side,
            pairs -> {
              for (int node = 0; node < side * side; node++) {
                pairs.add(node, node % side > 0 ? node - 1 : node);
                pairs.add(node, node >= side ? node - side : node);
              }
            });
    double[] values = new double[pattern.slotCount()];
    IntStream.range(0, side * side).forEach(node -> values[pattern.slot(node, node)] = 1);
    SparseCholesky sparse = new SparseCholesky(pattern);
    assertTrue(sparse.factor(values));
    // Nested dissection has 31 / 4 side^2 log2(side) entries to leading order, and a band side^3.
    assertTrue(sparse.entries() < 0.5 * 7.75 * side * side * Math.log(side) / Math.log(2));
  }

  @Test
  void conditionsTurnATiedChainIntoOneThatSumsToZero() {
    DMatrixRMaj tied = new DMatrixRMaj(new double[][] {{2, -1, 0}, {-1, 2, -1}, {0, -1, 1}});
    SparsePattern pattern = new SparsePattern(3, pairs -> forEachEntry(tied, pairs));
    SparseGaussian gaussian =
        new SparseGaussian(
            pattern,
            List.of(
                new SparseGaussian.Condition(new int[] {0, 1, 2}, 0),
                new SparseGaussian.Condition(new int[] {0}, -1)));
    assertTrue(gaussian.factor(bySlot(tied, pattern)));
    // The pseudo-inverse of the chain's Laplacian has the first column (5, -1, -4) / 9.
    double[] first = {1, 0, 0};
    assertArrayEquals(
        new double[] {5.0 / 9, -1.0 / 9, -4.0 / 9}, gaussian.covarianceTimes(first), 1e-12);
    assertEquals(5.0 / 9, gaussian.varianceOf(first), 1e-12);
    assertEquals(-1.0 / 9, gaussian.selectedCovariance()[pattern.slot(0, 1)], 1e-12);
  }
}
