package org.linksae.register.support;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.junit.jupiter.api.Test;

class RatioModelTest {
  private static final double[] X = {1, 2, 3, 4};
  private static final double[] SCALE = {1, 2, 1, 3};

  /** The data lie on the line, so s2 is zero and its plausible value shows its standard error. */
  private static double standardError(double[] noise) {
    RatioModel model = new RatioModel(X, X, SCALE, noise, Double.NaN);
    return model.plausibleVariance() / Math.sqrt(2 / Math.PI);
  }

  @Test
  void theErrorOfTheVarianceComesFromTheResidualInformation() {
    double[] noise = {0.5, 2, 0.01, 1};
    RealMatrix inverse = MatrixUtils.inverse(MatrixUtils.createRealDiagonalMatrix(noise));
    RealVector x = MatrixUtils.createRealVector(X);
    RealVector weighted = inverse.operate(x);
    RealMatrix projection =
        inverse.subtract(weighted.outerProduct(weighted.mapDivide(weighted.dotProduct(x))));
    RealMatrix product = projection.multiply(MatrixUtils.createRealDiagonalMatrix(SCALE));
    assertEquals(Math.sqrt(2 / product.multiply(product).getTrace()), standardError(noise), 1e-10);
  }

  @Test
  void anAlmostExactAreaLosesNoDigits() {
    assertEquals(
        standardError(new double[] {0.5, 2, 1e-7, 1}),
        standardError(new double[] {0.5, 2, 1e-14, 1}),
        1e-6);
  }

  @Test
  void doubtIsLinearForLittlePrecisionAndBoundedForMuch() {
    assertEquals(2 * 0.01 * 0.5, VarianceDoubt.bounded(1, 0.01, 0.5), 1e-15);
    assertEquals(0.1 * Math.sqrt(2 / Math.PI), VarianceDoubt.bounded(0, 0.01, 1e9), 1e-15);
    assertEquals(0, VarianceDoubt.bounded(1, 0.01, 0));
  }
}
