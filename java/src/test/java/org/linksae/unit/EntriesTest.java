package org.linksae.unit;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Covariates;
import org.linksae.data.FittedState;
import org.linksae.data.MseMethod;
import org.linksae.data.PopulationRows;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.Cells;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.study.EbpEstimator;
import org.linksae.study.UnitEstimator;
import org.linksae.unit.eblup.Eblup;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.eblup.EblupOptions;
import org.linksae.unit.eblup.Likelihood;
import org.linksae.unit.ebp.Ebp;
import org.linksae.unit.ebp.EbpOptions;
import org.linksae.unit.ebp.EbpResult;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.ebp.Transformation;
import org.linksae.unit.mquantile.MQuantile;
import org.linksae.unit.mquantile.MQuantileOptions;
import org.linksae.unit.outlier.OutlierMixture;
import org.linksae.unit.outlier.OutlierOptions;
import org.linksae.unit.reblup.Reblup;
import org.linksae.unit.reblup.ReblupFit;
import org.linksae.unit.robust.Correction;
import org.linksae.unit.robust.RobustOptions;

/** The public entries, as a Java program calls them. */
class EntriesTest {
  private static final Execution SERIAL = Execution.on(1);
  private static final Settings SETTINGS = Settings.defaults().withReplicates(20);
  private static final Survey SURVEY = new Survey(30, false, 0, false);
  private static final EbpOptions MEAN =
      EbpOptions.of(
          List.of(Indicator.of(Indicator.Kind.MEAN)),
          Transformation.of(Transformation.Family.NONE, 0));

  static Stream<UnitEstimator<?>> estimators() {
    RobustOptions local = RobustOptions.defaults().withCorrection(Correction.LOCAL, 3);
    return Stream.of(
        (data, linkage, settings, execution) ->
            Eblup.fit(data, linkage, Likelihood.REML, settings, execution),
        (data, linkage, settings, execution) ->
            Reblup.fit(data, linkage, local, settings, execution),
        (data, linkage, settings, execution) ->
            MQuantile.fit(
                data, linkage, MQuantileOptions.defaults().withRobust(local), settings, execution),
        (data, linkage, settings, execution) ->
            OutlierMixture.fit(data, linkage, OutlierOptions.defaults(), settings, execution),
        new EbpEstimator(MEAN, null).over(SURVEY.register, SURVEY.registerArea));
  }

  private static EblupFit eblup(EblupOptions options, Likelihood likelihood, Settings settings) {
    return Eblup.fit(SURVEY.data(), Linkage.correct(), likelihood, options, settings, SERIAL);
  }

  @ParameterizedTest
  @MethodSource("estimators")
  void givenParametersAreTakenInPlaceOfAFit(UnitEstimator<?> estimator) {
    UnitFit fit = estimator.fit(SURVEY.data(), Linkage.correct(), SETTINGS, SERIAL);
    UnitFit again =
        estimator.fit(
            SURVEY.data(SURVEY.sample().withFittedParameters(fit.parameters())),
            Linkage.correct(),
            SETTINGS,
            SERIAL);
    assertArrayEquals(fit.estimates().estimate(), again.estimates().estimate(), 1e-6);
    assertArrayEquals(fit.estimates().mse(), again.estimates().mse(), 1e-6);
    double[] moved = fit.parameters().clone();
    moved[0] += 1;
    UnitFit other =
        estimator.fit(
            SURVEY.data(SURVEY.sample().withFittedParameters(moved)),
            Linkage.correct(),
            SETTINGS,
            SERIAL);
    assertEquals(fit.coefficients().values()[0] + 1, other.coefficients().values()[0], 1e-6);
  }

  @ParameterizedTest
  @MethodSource("estimators")
  void aFittedStateIsTakenInPlaceOfAFit(UnitEstimator<?> estimator) {
    UnitFit fit = estimator.fit(SURVEY.data(), Linkage.correct(), SETTINGS, SERIAL);
    String first = fit.state().names().iterator().next();
    double[] moved = fit.state().get(first);
    moved[0] += 1;
    Settings given = SETTINGS.withFitted(fit.state().with(first, moved));
    assertEquals(
        fit.coefficients().values()[0] + 1,
        estimator.fit(SURVEY.data(), Linkage.correct(), given, SERIAL).coefficients().values()[0],
        1e-6);
    Settings foreign = SETTINGS.withFitted(FittedState.NONE.with("slope", 1));
    assertThrows(
        LinksaeException.class,
        () -> estimator.fit(SURVEY.data(), Linkage.correct(), foreign, SERIAL));
  }

  @ParameterizedTest
  @MethodSource("estimators")
  void theJointErrorHoldsTheMses(UnitEstimator<?> estimator) {
    AreaEstimates estimates =
        estimator.fit(SURVEY.data(), Linkage.correct(), SETTINGS, SERIAL).estimates();
    assertArrayEquals(estimates.mse(), estimates.jointError().orElseThrow().variances(), 1e-10);
  }

  @ParameterizedTest
  @MethodSource("estimators")
  void theThreadsChangeNothing(UnitEstimator<?> estimator) {
    assertArrayEquals(
        estimator.fit(SURVEY.data(), Linkage.correct(), SETTINGS, SERIAL).estimates().upper(),
        estimator
            .fit(SURVEY.data(), Linkage.correct(), SETTINGS, Execution.on(3))
            .estimates()
            .upper());
  }

  @Test
  void anUnboundedRobustFitIsMaximumLikelihood() {
    ReblupFit robust =
        Reblup.fit(
            SURVEY.data(),
            Linkage.correct(),
            RobustOptions.defaults().withK(1e6),
            SETTINGS,
            SERIAL);
    assertArrayEquals(
        eblup(EblupOptions.none(), Likelihood.ML, SETTINGS).estimates().estimate(),
        robust.estimates().estimate(),
        1e-6);
  }

  /** They differ only by the joining of census rows into cells. */
  @Test
  void theUntransformedBestPredictorOfAMeanIsTheEblup() {
    UnitFit best =
        estimators().toList().get(4).fit(SURVEY.data(), Linkage.correct(), SETTINGS, SERIAL);
    assertArrayEquals(
        eblup(EblupOptions.none(), Likelihood.REML, SETTINGS).estimates().estimate(),
        best.estimates().estimate(),
        1e-4);
  }

  @Test
  void aGroupsTotalIsTheSumOfItsAreas() {
    double[] totals =
        eblup(
                EblupOptions.none().withGroups(new int[30]).withTotals(true),
                Likelihood.REML,
                SETTINGS)
            .estimates()
            .estimate();
    assertEquals(Vectors.sum(totals, 0, 30), totals[30], 1e-8);
  }

  /** Equal weights leave the sufficient statistics for the bootstrap that draws units. */
  @Test
  void theTwoBootstrapsAgreeWithTheFormula() {
    Settings drawn = SETTINGS.withMse(MseMethod.BOOTSTRAP).withReplicates(1000);
    double analytic =
        Vectors.mean(eblup(EblupOptions.none(), Likelihood.REML, SETTINGS).estimates().mse());
    for (UnitTerms terms :
        List.of(
            UnitTerms.none(),
            UnitTerms.none().withWeights(NewVectors.filled(SURVEY.y.length, 2)))) {
      assertEquals(
          1,
          Vectors.mean(
                  eblup(EblupOptions.none().withTerms(terms), Likelihood.REML, drawn)
                      .estimates()
                      .mse())
              / analytic,
          0.05);
    }
  }

  @Test
  void optionsWithoutAMethodAreNamed() {
    EblupOptions slopes = EblupOptions.none().withTerms(UnitTerms.none().withSlopes(SURVEY.x));
    String message =
        assertThrows(LinksaeException.class, () -> eblup(slopes, Likelihood.HB, SETTINGS))
            .getMessage();
    assertTrue(message.contains("`slopes` together with `method = \"HB\"`"), message);
  }

  @Test
  void theBlendRecoversTheSlopeAndCountsUnlinkedRecords() {
    Survey linked = new Survey(80, true, 0, false);
    EblupFit fit =
        Eblup.fit(
            linked.data(),
            linked.auto(MixtureLinkage.overall(), 3, false),
            Likelihood.REML,
            SETTINGS,
            SERIAL);
    assertEquals(3, fit.coefficients().values()[1], 0.15);
    assertEquals(Survey.RATE, fit.mismatch().orElseThrow().parameters().values()[0], 0.06);
    assertEquals(1, Vectors.sum(fit.blendWeights()), 1e-12);
    assertEquals(linked.y.length + 3, fit.fitted().length);
  }

  private static EbpResult blendedMeans(Survey linked, PopulationRows census) {
    return Ebp.estimate(
        linked.sample(),
        NewVectors.filled(linked.y.length / Survey.SAMPLED, Survey.SIZE),
        census,
        linked.auto(MixtureLinkage.overall(), 0, false),
        MEAN,
        SETTINGS,
        SERIAL);
  }

  @Test
  void theBlendedBestPredictorUndoesWrongLinksInAnyRuns() {
    Survey linked = new Survey(80, true, 0, false);
    PopulationRows inTwoRuns =
        action -> {
          for (int parity = 0; parity < 2; parity++) {
            int own = parity;
            int[] rows = NewVectors.which(linked.registerArea.length, row -> row % 2 == own);
            action.accept(
                PopulationRows.Run.of(
                    linked.register.pick(rows), NewVectors.pick(linked.registerArea, rows)));
          }
        };
    double[] blended = blendedMeans(linked, inTwoRuns).estimates().estimate();
    PopulationRows whole = PopulationRows.Run.of(linked.register, linked.registerArea);
    assertArrayEquals(blendedMeans(linked, whole).estimates().estimate(), blended, 1e-8);
    double[] right = plainMeans(new Survey(80, false, 0, false));
    assertTrue(squaredGap(blended, right) < squaredGap(plainMeans(linked), right) / 2);
  }

  private static double[] plainMeans(Survey survey) {
    return Eblup.fit(survey.data(), Linkage.correct(), Likelihood.REML, SETTINGS, SERIAL)
        .estimates()
        .estimate();
  }

  private static double squaredGap(double[] first, double[] second) {
    double[] gap = first.clone();
    Vectors.addScaled(-1, second, gap);
    return Vectors.dot(gap, gap);
  }

  @Test
  void theBlendTellsNoRateWithoutACovariate() {
    Survey linked = new Survey(20, true, 0, false);
    Covariates ones = Covariates.of(NewVectors.filled(linked.registerArea.length, 1));
    Sample sample = Sample.of(linked.y, ones.pick(linked.area), linked.area);
    Cells cells = Cells.ofUnits(ones, linked.registerArea);
    EblupFit fit =
        Eblup.fit(
            UnitData.of(sample, cells.summary()),
            AutoLinkage.of(MixtureLinkage.overall(), cells, linked.area),
            Likelihood.REML,
            SETTINGS,
            SERIAL);
    assertTrue(fit.mismatch().isEmpty());
    assertTrue(fit.status().notices().isEmpty());
  }

  @Test
  void aVaryingScaleThatRunsOffGetsNoWeight() {
    Survey linked = new Survey(40, false, 0, false);
    Arrays.setAll(linked.y, row -> Math.max(0, linked.y[row] - 14));
    EblupFit fit =
        Eblup.fit(
            linked.data(),
            linked.auto(MixtureLinkage.overall(), 0, false),
            Likelihood.REML,
            SETTINGS,
            SERIAL);
    assertEquals(0, fit.blendWeights()[2]);
    assertEquals(1, fit.status().notices().size());
  }
}
