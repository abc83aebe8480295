package org.linksae.numeric;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.OptionalInt;
import java.util.Random;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.RandomMatrices_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The hand-written kernels against EJML, on both sides of the order at which they set in. */
class WideKernelsTest {
  private static final int ROWS = 203;

  private final Random random = new Random(1);

  private DMatrixRMaj normals(int rows, int columns) {
    return RandomMatrices_DDRM.rectangleGaussian(rows, columns, 0, 1, random);
  }

  private static DMatrixRMaj weighted(DMatrixRMaj a, double[] weights, DMatrixRMaj b) {
    return CommonOps_DDRM.multTransB(
        CommonOps_DDRM.mult(a, CommonOps_DDRM.diag(weights), null), b, null);
  }

  @ParameterizedTest
  @ValueSource(ints = {5, 32, 47})
  void products(int order) {
    DMatrixRMaj x = normals(order, ROWS);
    DMatrixRMaj other = normals(order, ROWS);
    double[] weights = normals(ROWS, 1).data;
    assertArrayEquals(
        weighted(x, weights, x).data, CrossProducts.weighted(x.get2DData(), weights).data, 1e-11);

    DMatrixRMaj sum = normals(order, order);
    DMatrixRMaj expected = CommonOps_DDRM.add(sum, weighted(x, weights, other), null);
    Matrices.addOuters(
        weights,
        CommonOps_DDRM.transpose(x, null).get2DData(),
        CommonOps_DDRM.transpose(other, null).get2DData(),
        sum);
    assertArrayEquals(expected.data, sum.data, 1e-11);

    DMatrixRMaj filling = normals(ROWS, ROWS);
    DMatrixRMaj sandwich =
        CommonOps_DDRM.multTransB(CommonOps_DDRM.mult(x, filling, null), x, null);
    assertArrayEquals(sandwich.data, Matrices.sandwich(x, filling).data, 1e-10);
    assertEquals(
        sandwich.get(1, 2), Matrices.form(x.get2DData()[1], filling, x.get2DData()[2]), 1e-10);
  }

  @ParameterizedTest
  @ValueSource(ints = {5, 32, 47})
  void cholesky(int order) {
    double[][] columns = normals(order + 1, ROWS).get2DData();
    DMatrixRMaj products = new DMatrixRMaj(order + 1, order + 1);
    CrossProducts.add(columns, 0, ROWS, products);
    DMatrixRMaj leading = Matrices.leading(products, order);
    DMatrixRMaj inverse = new DMatrixRMaj(order, order);
    CommonOps_DDRM.invert(leading, inverse);

    Cholesky cholesky = new Cholesky(order);
    assertTrue(cholesky.factor(products));
    assertArrayEquals(inverse.data, cholesky.invert(normals(order, order)).data, 1e-15);
    assertEquals(Math.log(CommonOps_DDRM.det(leading)), cholesky.logDeterminant(), 1e-10);
    DMatrixRMaj b = normals(order, 1);
    double[] solution = CommonOps_DDRM.mult(inverse, b, null).data;
    cholesky.solve(b.data);
    assertArrayEquals(solution, b.data, 1e-14);

    columns[3] = columns[1];
    assertFalse(cholesky.factor(CrossProducts.weighted(columns, NewVectors.filled(ROWS, 1))));
    CommonOps_DDRM.changeSign(leading);
    assertFalse(cholesky.factor(leading));
  }

  /** Seven groups of 29 rows: an intercept, a number, a group's dummy and 20 levels' dummies. */
  private DesignMatrix grouped() {
    double[][] columns = new double[23][ROWS];
    for (int row = 0; row < ROWS; row++) {
      columns[0][row] = 1;
      columns[1][row] = 1e4 + random.nextGaussian();
      columns[2][row] = row < 29 ? 1 : 0;
      columns[3 + row % 21 % 20][row] = row % 21 < 20 ? 1 : 0;
    }
    return Basis.of(DesignMatrix.of(columns), IntStream.range(0, ROWS).toArray()).matrix();
  }

  private static DMatrixRMaj within(DesignMatrix design) {
    WithinProducts products = new WithinProducts(design);
    for (int from = 0; from < ROWS; from += 29) {
      double[] sums = design.sums(from, from + 29);
      Vectors.scale(1.0 / 29, sums);
      assertArrayEquals(sums, products.add(from, from + 29), 1e-12);
    }
    return products.products();
  }

  @Test
  void productsWithinGroupsAreThoseOfCentredColumns() {
    DesignMatrix design = grouped().with(normals(ROWS, 1).data);
    assertFalse(design.stored().isDense());
    DMatrixRMaj centred = new DMatrixRMaj(design.columns());
    for (int k = 0; k < design.width(); k++) {
      for (int row = 0; row < ROWS; row++) {
        int from = row - row % 29;
        centred.add(k, row, -Vectors.sum(design.columns()[k], from, from + 29) / 29);
      }
    }
    assertArrayEquals(
        CommonOps_DDRM.multTransB(centred, centred, null).data, within(design).data, 1e-10);
  }

  @Test
  void aRankIsInDoubtWhereAColumnHasAlmostNothingLeft() {
    DesignMatrix design = grouped();
    double[] noise = normals(ROWS, 1).data;
    double[] almost = new double[ROWS];
    Arrays.setAll(almost, row -> Math.floorDiv(row, 29) + 1e-5 * random.nextGaussian());
    // The intercept and the group's dummy are constant in groups.
    assertEquals(OptionalInt.of(21), clearRank(design.with(noise)));
    assertEquals(OptionalInt.empty(), clearRank(design.with(almost)));
    assertEquals(OptionalInt.empty(), clearRank(design.with(almost).with(noise)));
  }

  private static OptionalInt clearRank(DesignMatrix design) {
    return WithinProducts.clearRank(within(design), ROWS, ROWS);
  }
}
