package org.linksae.unit.ebp;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.Scale;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.Notice;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.Linkage;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.NormalTable;
import org.linksae.numeric.SortOrder;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.ebp.Indicator.Kind;
import org.linksae.unit.ebp.Transformation.Family;

class EbpTest {
  @Property(tries = 300, seed = "1")
  void theTableIsTheNormalDistribution(
      @ForAll @DoubleRange(min = -20, max = 10) @Scale(6) double z) {
    assertEquals(Normal.distribution(z), NormalTable.distribution(z), 1e-14);
    assertEquals(1, NormalTable.distribution(z) / Normal.distribution(z), 1e-7);
  }

  @Property(tries = 100, seed = "1")
  void theGiniCoefficientIsHalfTheRelativeMeanDifference(
      @ForAll @Size(min = 1, max = 30) List<@DoubleRange(min = 1, max = 100) Double> values) {
    double[] y = values.stream().mapToDouble(value -> value).toArray();
    double[] weights = IntStream.range(0, y.length).mapToDouble(k -> 1 + k % 3).toArray();
    double differences = 0;
    double sums = 0;
    for (int i = 0; i < y.length; i++) {
      for (int j = 0; j < y.length; j++) {
        differences += weights[i] * weights[j] * Math.abs(y[i] - y[j]);
        sums += weights[i] * weights[j] * (y[i] + y[j]);
      }
    }
    double gini = Indicator.of(Kind.GINI).ofSorted(y, weights, SortOrder.of(y, 0, y.length));
    assertEquals(differences / sums, gini, 1e-12);
  }

  private static Census census(int firstArea, int endArea, int size) {
    int[] area = IntStream.range(size * firstArea, size * endArea).map(row -> row / size).toArray();
    double[] x = IntStream.range(0, area.length).mapToDouble(row -> row % size).toArray();
    return Census.of(Covariates.of(Arrays.stream(x).map(value -> 1).toArray(), x), area);
  }

  @Test
  void aPowerThatStopsShortOfItsBestValueGivesANotice() {
    assertEquals(List.of(), boxCoxNotices(2));
    List<String> notices = boxCoxNotices(-1);
    assertEquals(1, notices.size());
    assertTrue(notices.get(0).contains("lower limit of 0"));
  }

  /** Fits responses that are a power of normal ones. */
  private static List<String> boxCoxNotices(double power) {
    Census units = census(0, 20, 20);
    RandomStream random = new RandomStream(1, 0);
    double[] y =
        IntStream.range(0, 400)
            .mapToDouble(unit -> Math.pow(2 + unit % 20 / 5.0 + random.nextGaussian() / 3, power))
            .toArray();
    Ebp ebp =
        Ebp.of(
            Sample.of(y, units.covariates(), units.area()),
            NewVectors.filled(20, 50),
            Linkage.correct(),
            EbpOptions.of(List.of(Indicator.of(Kind.MEAN)), Transformation.of(Family.BOX_COX, 0)),
            Settings.defaults().withReplicates(2));
    return ebp.fit(Execution.on(1)).status().notices().stream().map(Notice::text).toList();
  }

  @Test
  void theCensusMayComeInPartsOfWholeAreas() {
    Census sampled = census(0, 8, 4);
    RandomStream random = new RandomStream(1, 0);
    double[] y =
        Arrays.stream(sampled.area())
            .mapToDouble(area -> Math.exp(area / 8.0 + random.nextGaussian() / 2))
            .toArray();
    double[] sizes = new double[8];
    Arrays.fill(sizes, 10);
    EbpOptions options =
        EbpOptions.of(
            List.of(Indicator.of(Kind.HEAD_COUNT), Indicator.quantile(0.5)),
            Transformation.of(Family.LOG, 0));
    Ebp ebp =
        Ebp.of(
            Sample.of(y, sampled.covariates(), sampled.area()),
            sizes,
            Linkage.correct(),
            options,
            Settings.defaults().withReplicates(10));
    double[][] refits = ebp.fit(Execution.on(1)).refits();
    double[] whole = ebp.predict(refits, census(0, 8, 10), Execution.on(1)).estimates().mse();
    double[] part = ebp.predict(refits, census(5, 8, 10), Execution.on(2)).estimates().mse();
    assertArrayEquals(Arrays.copyOfRange(whole, 10, 16), part);
    assertThrows(
        LinksaeException.class, () -> ebp.predict(refits, census(0, 2, 9), Execution.on(1)));
  }
}
