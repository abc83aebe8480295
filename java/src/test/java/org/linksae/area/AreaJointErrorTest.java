package org.linksae.area;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.junit.jupiter.api.Test;
import org.linksae.area.effect.Effect;
import org.linksae.area.effect.Neighbours;
import org.linksae.area.fh.AreaData;
import org.linksae.area.fh.FayHerriot;
import org.linksae.area.fh.FayHerriotFit;
import org.linksae.area.fh.FayHerriotModel;
import org.linksae.area.fh.VarianceMethod;
import org.linksae.area.latent.DirectEstimates;
import org.linksae.area.latent.LatentFit;
import org.linksae.area.latent.StructuredFayHerriot;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Covariates;
import org.linksae.data.Settings;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;

/** The joint errors of the area-level models, against dense matrices. */
class AreaJointErrorTest {
  private static final int AREAS = 16;
  private static final int SAMPLED = 13;
  private static final double[] ONES = NewVectors.filled(AREAS, 1);
  private static final double[] X = byArea(area -> Math.cos(5.0 * area));
  private static final double[] Y =
      byArea(area -> area < SAMPLED ? X[area] + 3 * Math.sin(area) : Double.NaN);
  private static final double[] UNEQUAL = byArea(area -> 0.5 + area % 3);

  /** The best linear unbiased predictor, its error, and the residual log-likelihood. */
  private record Dense(RealMatrix predictor, RealMatrix error, double likelihood) {
    static Dense of(RealMatrix effects, double[] variances) {
      RealMatrix seen =
          MatrixUtils.createRealIdentityMatrix(AREAS).getSubMatrix(0, SAMPLED - 1, 0, AREAS - 1);
      RealMatrix all = MatrixUtils.createRealMatrix(new double[][] {ONES, X}).transpose();
      RealMatrix x = seen.multiply(all);
      RealMatrix sampling =
          seen.multiply(MatrixUtils.createRealDiagonalMatrix(variances)).multiply(seen.transpose());
      RealMatrix inverse =
          MatrixUtils.inverse(seen.multiply(effects).multiply(seen.transpose()).add(sampling));
      RealMatrix information = x.transpose().multiply(inverse).multiply(x);
      RealMatrix fit = MatrixUtils.inverse(information).multiply(x.transpose().multiply(inverse));
      RealMatrix projection = inverse.subtract(inverse.multiply(x).multiply(fit));
      RealMatrix smoother =
          all.multiply(fit).add(effects.multiply(seen.transpose()).multiply(projection));
      RealMatrix missed =
          MatrixUtils.createRealIdentityMatrix(AREAS).subtract(smoother.multiply(seen));
      RealMatrix y = DenseError.column(Y).getSubMatrix(0, SAMPLED - 1, 0, 0);
      return new Dense(
          smoother.multiply(y),
          missed
              .multiply(effects)
              .multiply(missed.transpose())
              .add(smoother.multiply(sampling).multiply(smoother.transpose())),
          (Math.log(
                      new LUDecomposition(inverse).getDeterminant()
                          / new LUDecomposition(information).getDeterminant())
                  - y.transpose().multiply(projection).multiply(y).getEntry(0, 0))
              / 2);
    }
  }

  private static double[] byArea(IntToDoubleFunction value) {
    return IntStream.range(0, AREAS).mapToDouble(value).toArray();
  }

  private static AreaData data(double[] variances) {
    return AreaData.of(Y, variances, Covariates.of(ONES, X));
  }

  private static FayHerriotFit fit(AreaData data, VarianceMethod method) {
    return FayHerriot.fit(data, FayHerriotModel.of(method), Settings.defaults(), Execution.on(1));
  }

  private static void assertCovariances(RealMatrix expected, AreaEstimates estimates) {
    RealMatrix withMse = expected.copy();
    IntStream.range(0, AREAS).forEach(area -> withMse.setEntry(area, area, estimates.mse()[area]));
    DenseError.assertNear(withMse, DenseError.of(estimates.jointError().orElseThrow()), 1e-7);
  }

  @Test
  void thePlainModelHasThePredictorsCovariances() {
    FayHerriotFit fit = fit(data(UNEQUAL), VarianceMethod.REML);
    assertTrue(fit.areaVariance() > 0);
    RealMatrix effects =
        MatrixUtils.createRealIdentityMatrix(AREAS).scalarMultiply(fit.areaVariance());
    assertCovariances(Dense.of(effects, UNEQUAL).error(), fit.estimates());
  }

  @Test
  void equalVariancesGiveTheExactPosterior() {
    double total = 0;
    RealMatrix mean = MatrixUtils.createRealMatrix(AREAS, 1);
    RealMatrix products = MatrixUtils.createRealMatrix(AREAS, AREAS);
    for (int step = -150; step <= 100; step++) {
      double variance = Math.exp(step / 10.0);
      Dense dense =
          Dense.of(MatrixUtils.createRealIdentityMatrix(AREAS).scalarMultiply(variance), ONES);
      double weight = variance * Math.exp(dense.likelihood());
      total += weight;
      mean = mean.add(dense.predictor().scalarMultiply(weight));
      products =
          products.add(
              dense
                  .error()
                  .add(DenseError.outer(dense.predictor().getColumn(0)))
                  .scalarMultiply(weight));
    }
    assertCovariances(
        products
            .scalarMultiply(1 / total)
            .subtract(DenseError.outer(mean.scalarMultiply(1 / total).getColumn(0))),
        fit(data(ONES), VarianceMethod.HB).estimates());
  }

  @Test
  void aSpatialFitHasThePredictorsCovariances() {
    int[] from = IntStream.range(0, 2 * AREAS).map(link -> link / 2).toArray();
    int[] to =
        IntStream.range(0, 2 * AREAS)
            .map(link -> Math.floorMod(link / 2 + (link % 2 == 0 ? 1 : -1), AREAS))
            .toArray();
    Neighbours ring = Neighbours.of(AREAS, from, to, NewVectors.filled(from.length, 1));
    Effect sar = Effect.sar(IntStream.range(0, AREAS).toArray(), ring).withCorrelation(0.6);
    LatentFit fit =
        StructuredFayHerriot.fit(
            DirectEstimates.of(data(UNEQUAL)),
            List.of(sar),
            List.of(),
            FayHerriotModel.of(VarianceMethod.REML),
            Settings.defaults(),
            Execution.on(1));
    RealMatrix filter = MatrixUtils.createRealIdentityMatrix(AREAS);
    IntStream.range(0, from.length).forEach(link -> filter.setEntry(from[link], to[link], -0.3));
    double variance = fit.effects().get(0).covariance()[0];
    assertTrue(variance > 0);
    RealMatrix effects =
        MatrixUtils.inverse(filter.transpose().multiply(filter)).scalarMultiply(variance);
    assertCovariances(Dense.of(effects, UNEQUAL).error(), fit.estimates());
  }

  @Test
  void aVarianceOfZeroIsBelievedOnlyOfACensus() {
    double[] variances = byArea(area -> area == 1 || area == 2 ? 0 : 1);
    AreaData data =
        data(variances).withSizes(byArea(area -> area == 1 ? 50 : 5), byArea(area -> 50));
    FayHerriotFit fit = fit(data, VarianceMethod.REML);
    assertArrayEquals(new int[] {2}, fit.falseZeros());
    assertEquals(Double.NaN, fit.estimates().mse()[2]);
    assertEquals(0, fit.estimates().jointError().orElseThrow().variances()[1]);
  }
}
