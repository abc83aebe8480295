package org.linksae.unit.model.normal.intercept;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.Cells;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.UnitDesign;

class ExchangeableFitterTest {
  private static final int AREAS = 6;
  private static final int SIZE = 60;
  private static final int UNITS = AREAS * SIZE;

  /** The smaller the covariate's spread within areas, the more REML's leverages depend on it. */
  @ParameterizedTest
  @ValueSource(doubles = {1, 0.1})
  void solvesTheDenseRestrictedEquations(double spread) {
    Random random = new Random(1);
    int[] area = IntStream.range(0, UNITS).map(unit -> unit / SIZE).toArray();
    double[] x =
        Arrays.stream(area).mapToDouble(code -> code + spread * random.nextGaussian()).toArray();
    double[] y = new double[UNITS];
    for (int unit = 0; unit < UNITS; unit++) {
      int owner = random.nextDouble() < 0.3 ? SIZE * area[unit] + random.nextInt(SIZE) : unit;
      y[unit] = 3 * x[owner] + 2 * Math.sin(5.0 * area[unit]) + random.nextGaussian();
    }
    Covariates covariates = Covariates.of(NewVectors.filled(UNITS, 1), x);
    ExchangeableLinkage linkage =
        ExchangeableLinkage.of(
            Cells.ofUnits(covariates, area), area, new int[AREAS], new double[] {0.3});
    UnitDesign design = UnitDesign.of(Sample.of(y, covariates, area), linkage, UnitTerms.none());
    InterceptEstimates fit =
        new InterceptModel(true)
            .estimate(design, new double[0], Settings.defaults(), Execution.on(1));

    RealMatrix together = MatrixUtils.createRealMatrix(UNITS, UNITS);
    for (int at = 0; at < UNITS * UNITS; at++) {
      together.setEntry(at / UNITS, at % UNITS, area[at / UNITS] == area[at % UNITS] ? 1 : 0);
    }
    RealMatrix diagonal =
        MatrixUtils.createRealDiagonalMatrix(
            design.unitVariances(
                fit.unitVariance(), 1, design.linkageVariances(fit.coefficients())));
    RealMatrix inverse =
        MatrixUtils.inverse(together.scalarMultiply(fit.areaVariance()).add(diagonal));
    RealMatrix expected = MatrixUtils.createRealMatrix(design.expected().columns());
    RealMatrix weighted = expected.multiply(inverse);
    RealMatrix covariance = MatrixUtils.inverse(weighted.multiply(expected.transpose()));
    RealMatrix projection =
        inverse.subtract(weighted.transpose().multiply(covariance).multiply(weighted));
    RealVector response = MatrixUtils.createRealVector(design.sample().response());
    RealVector coefficients = covariance.multiply(weighted).operate(response);
    RealVector pulls = projection.operate(response);

    for (int k = 0; k < 2; k++) {
      assertEquals(coefficients.getEntry(k), fit.coefficients()[k], 1e-8);
      assertEquals(1, covariance.getEntry(k, k) / fit.covariance().get(k, k), 1e-10);
    }
    assertEquals(1, pulls.dotProduct(pulls) / projection.getTrace(), 2e-8);
    assertEquals(
        1,
        pulls.dotProduct(together.operate(pulls)) / projection.multiply(together).getTrace(),
        2e-8);
  }
}
