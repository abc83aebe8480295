package org.linksae.numeric;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.linksae.LinksaeException;

class DesignMatrixTest {
  private static final int ROWS = 900;
  private static final int WIDTH = 43;
  private static final int[] REVERSED = IntStream.range(0, ROWS).map(i -> ROWS - 1 - i).toArray();

  private final Random random = new Random(1);

  /** Two numbers, a factor of 30 levels, a slope in ten of them, and a constant unless at -1. */
  private double[][] design(int constantColumn) {
    double[][] columns = new double[WIDTH][ROWS];
    for (int i = 0; i < ROWS; i++) {
      int level = i % 30;
      columns[0][i] = 1 + random.nextDouble();
      columns[1][i] = (constantColumn < 0 ? 0 : 1e6) + random.nextGaussian();
      columns[2][i] = 1e-5 * random.nextGaussian();
      columns[3 + level][i] = level == 0 ? random.nextGaussian() : 1;
      columns[33 + level % 10][i] = level < 10 ? random.nextGaussian() : 0;
    }
    if (constantColumn >= 0) {
      columns[0] = columns[constantColumn].clone();
      Arrays.fill(columns[constantColumn], 2);
    }
    return columns;
  }

  private double[] normals(int count) {
    return IntStream.range(0, count).mapToDouble(i -> random.nextGaussian()).toArray();
  }

  private static DMatrixRMaj column(double[] values) {
    return new DMatrixRMaj(values);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 20, -1})
  void aSparseDesignAgreesWithItsDenseColumns(int constantColumn) {
    double[][] given = design(constantColumn);
    Basis.Orthonormal sparse = Basis.of(DesignMatrix.of(given), REVERSED);
    double[][] columns = NewVectors.pick(given, REVERSED);
    Basis dense = Basis.orthonormalise(columns);
    assertFalse(sparse.matrix().stored().isDense());
    assertEquals(dense.logDeterminantShift(), sparse.basis().logDeterminantShift(), 1e-10);
    double[] b = normals(WIDTH);
    double[] original = dense.originalCoefficients(b);
    double[] found = sparse.basis().originalCoefficients(b);
    for (int k = 0; k < WIDTH; k++) {
      assertEquals(1, found[k] / original[k], 1e-9);
      assertArrayEquals(columns[k], sparse.matrix().columns()[k], 1e-10);
    }

    double[] extra = normals(ROWS);
    DesignMatrix matrix = sparse.matrix().with(extra);
    double[][] all = Arrays.copyOf(columns, WIDTH + 1);
    all[WIDTH] = extra;
    DMatrixRMaj transposed = new DMatrixRMaj(all);
    double[] coefficients = normals(WIDTH + 1);
    double[] product = new double[ROWS];
    matrix.addProduct(coefficients, product, 0, 100);
    matrix.addProduct(coefficients, product, 100, ROWS);
    assertArrayEquals(
        CommonOps_DDRM.multTransA(transposed, column(coefficients), null).data, product, 1e-9);

    double[] v = normals(ROWS);
    assertArrayEquals(
        CommonOps_DDRM.mult(transposed, column(v), null).data, matrix.totals(v), 1e-9);
    assertArrayEquals(
        Matrices.sandwich(transposed, CommonOps_DDRM.diag(v)).data, matrix.products(v).data, 1e-8);
    assertArrayEquals(
        Arrays.stream(all).mapToDouble(values -> Vectors.sum(values, 7, 90)).toArray(),
        matrix.sums(7, 90),
        1e-9);

    int[] places = new int[WIDTH + 1];
    double[] values = new double[WIDTH + 1];
    double[] row = new double[WIDTH + 1];
    int count = matrix.pick(new int[] {5, 898}).stored().row(1, places, values);
    IntStream.range(0, count).forEach(entry -> row[places[entry]] = values[entry]);
    assertArrayEquals(
        Arrays.stream(all).mapToDouble(each -> each[898]).toArray(), matrix.fromStored(row), 1e-10);
  }

  @Test
  void theGivenColumnsAreLeftAlone() {
    double[][] given = design(0);
    double[] before = given[1].clone();
    Basis.of(DesignMatrix.of(given), REVERSED);
    assertArrayEquals(before, given[1]);
  }

  @Test
  void anIllConditionedDesignIsMadeDense() {
    double[][] given = design(0);
    Arrays.setAll(given[40], i -> given[10][i] * (1 + 1e-6 * random.nextGaussian()));
    DesignMatrix matrix = Basis.of(DesignMatrix.of(given), REVERSED).matrix();
    assertTrue(matrix.stored().isDense());
    assertArrayEquals(
        CommonOps_DDRM.identity(WIDTH).data,
        matrix.products(NewVectors.filled(ROWS, 1.0 / ROWS)).data,
        1e-10);
  }

  @Test
  void collinearColumnsOfASparseDesignAreNamed() {
    double[][] given = design(0);
    Arrays.setAll(given[40], i -> given[10][i] + given[11][i]);
    Arrays.fill(given[42], 0);
    LinksaeException refusal =
        assertThrows(LinksaeException.class, () -> Basis.of(DesignMatrix.of(given), REVERSED));
    assertArrayEquals(new int[] {40, 42}, refusal.indexes());
  }
}
