package org.linksae.unit.robust;

import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.CellMoments;
import org.linksae.linkage.Cells;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.mquantile.MQuantile;
import org.linksae.unit.mquantile.MQuantileOptions;
import org.linksae.unit.outlier.OutlierMixture;
import org.linksae.unit.outlier.OutlierOptions;
import org.linksae.unit.reblup.Reblup;

class ConvergenceTest {
  private static final double[] RATES = {0, 0.1, 0.4, 0.6};
  private static final int UNITS = 4000;
  private static final Execution SERIAL = Execution.on(1);
  private static final Settings SETTINGS = Settings.defaults().withMse(MseMethod.NONE);

  private record Draw(UnitData right, UnitData linked, ExchangeableLinkage errors) {}

  /** 40 areas of 100 units in four blocks, with outliers; five units of each are sampled. */
  private static Draw draw(int seed) {
    Random random = new Random(seed);
    double[] x = new double[UNITS];
    double[] y = new double[UNITS];
    double effect = 0;
    for (int unit = 0; unit < UNITS; unit++) {
      effect = unit % 100 > 0 ? effect : Math.sqrt(unit < 3600 ? 3 : 20) * random.nextGaussian();
      x[unit] = Math.exp(1 + random.nextGaussian() / 2);
      double error = Math.sqrt(random.nextDouble() < 0.03 ? 150 : 6) * random.nextGaussian();
      y[unit] = 100 + 5 * x[unit] + effect + error;
    }
    double[] linked = y.clone();
    for (int cell = 0; cell < UNITS / 25; cell++) {
      List<Integer> wrong = new ArrayList<>();
      for (int unit = 25 * cell; unit < 25 * cell + 25; unit++) {
        if (random.nextDouble() < RATES[cell % 4]) {
          wrong.add(unit);
        }
      }
      Collections.shuffle(wrong, random);
      for (int place = 0; place < wrong.size(); place++) {
        linked[wrong.get(place)] = y[wrong.get((place + 1) % wrong.size())];
      }
    }
    int[] rows =
        IntStream.range(0, 40)
            .flatMap(area -> random.ints(100 * area, 100 * area + 100).distinct().limit(5))
            .toArray();
    Covariates register = Covariates.of(NewVectors.filled(UNITS, 1), x);
    int[] cellOfRow = Arrays.stream(rows).map(row -> row / 25).toArray();
    ExchangeableLinkage errors =
        ExchangeableLinkage.of(
            Cells.ofUnits(register, IntStream.range(0, UNITS).map(unit -> unit / 25).toArray()),
            cellOfRow,
            IntStream.range(0, UNITS / 25).map(cell -> cell % 4).toArray(),
            RATES);

    return new Draw(data(register, y, rows), data(register, linked, rows), errors);
  }

  private static UnitData data(Covariates register, double[] response, int[] rows) {
    double[] x = Arrays.stream(rows).mapToDouble(row -> register.columns()[1][row]).toArray();
    return UnitData.of(
        Sample.of(
            Arrays.stream(rows).mapToDouble(row -> response[row]).toArray(),
            Covariates.of(NewVectors.filled(rows.length, 1), x),
            Arrays.stream(rows).map(row -> row / 100).toArray()),
        CellMoments.summarise(register, IntStream.range(0, UNITS).map(u -> u / 100).toArray()));
  }

  private static FitStatus reblup(UnitData data, Linkage linkage) {
    return Reblup.fit(data, linkage, RobustOptions.defaults(), SETTINGS, SERIAL).status();
  }

  private static FitStatus mquantile(UnitData data, Linkage linkage, Settings settings) {
    return MQuantile.fit(data, linkage, MQuantileOptions.defaults(), settings, SERIAL).status();
  }

  private static FitStatus outlier(UnitData data, Linkage linkage) {
    return OutlierMixture.fit(data, linkage, OutlierOptions.defaults(), SETTINGS, SERIAL).status();
  }

  @Test
  void eachEstimatorFailsOnAtMostOneSampleInAThousand() {
    Map<String, Integer> failures = new TreeMap<>();
    Linkage correct = Linkage.correct();
    for (int seed = 0; seed < 1000; seed++) {
      Draw draw = draw(seed);
      Map.of(
              "REBLUP", reblup(draw.right, correct),
              "*REBLUP", reblup(draw.linked, draw.errors),
              "MQ", mquantile(draw.right, correct, SETTINGS),
              "*MQ", mquantile(draw.linked, draw.errors, SETTINGS),
              "mixture MQ", mquantile(draw.linked, MixtureLinkage.overall(), SETTINGS),
              "N2", outlier(draw.right, correct),
              "naive N2", outlier(draw.linked, correct))
          .forEach(
              (name, status) -> failures.merge(name, status.converged() ? 0 : 1, Integer::sum));
    }

    assertTrue(Collections.max(failures.values()) <= 1, failures::toString);
  }

  @Test
  void combinationsWithoutAMethodAreRefused() {
    Draw draw = draw(1);
    Settings parametric = SETTINGS.withMse(MseMethod.BOOTSTRAP);
    Linkage damped = draw.errors.withDamping(true);
    assertThrows(LinksaeException.class, () -> reblup(draw.linked, MixtureLinkage.overall()));
    assertThrows(LinksaeException.class, () -> mquantile(draw.linked, draw.errors, parametric));
    assertThrows(LinksaeException.class, () -> mquantile(draw.linked, damped, SETTINGS));
    assertThrows(LinksaeException.class, () -> outlier(draw.linked, draw.errors));
  }
}
