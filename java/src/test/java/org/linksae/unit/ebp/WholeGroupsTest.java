package org.linksae.unit.ebp;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.MseMethod;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.Linkage;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;

class WholeGroupsTest {
  private static final int[] GROUPS = {0, 0, 0, 1, 1, 1};
  private static final int FIRST_GROUP = GROUPS.length;
  private static final Execution SERIAL = Execution.on(1);

  private static Census census(int areas, int size) {
    int[] area = IntStream.range(0, areas * size).map(row -> row / size).toArray();
    return Census.of(Covariates.of(NewVectors.filled(area.length, 1)), area);
  }

  /** The log responses have a standard deviation of 0.5 and no area effects. */
  private static EbpResult estimate(ToDoubleFunction<RandomStream> errors, Census census) {
    Census sampled = census(6, 100);
    RandomStream random = new RandomStream(1, 0);
    double[] y =
        IntStream.range(0, 600)
            .mapToDouble(k -> Math.exp(errors.applyAsDouble(random) / 2))
            .toArray();
    return Ebp.estimate(
        Sample.of(y, sampled.covariates(), sampled.area()),
        NewVectors.filled(6, 1000),
        census.rows(),
        Linkage.correct(),
        EbpOptions.of(
                List.of(Indicator.of(Indicator.Kind.GINI)),
                Transformation.of(Transformation.Family.LOG, 0))
            .withDraws(20)
            .withGroups(GROUPS),
        Settings.defaults().withReplicates(20),
        SERIAL);
  }

  @Test
  void aGroupNeedsAllItsAreas() {
    EbpResult result = estimate(RandomStream::nextGaussian, census(6, 1000));
    assertEquals(MseMethod.BOOTSTRAP, result.fit().status().mseMethod());
    // The log-normal Gini coefficient is 2 Phi(0.5 / sqrt(2)) - 1.
    assertEquals(0.276, result.estimates().estimate()[FIRST_GROUP], 0.02);
    assertThrows(
        LinksaeException.class, () -> estimate(RandomStream::nextGaussian, census(4, 1000)));
  }

  @Test
  void theWildBootstrapShowsTheBiasOfAGroup() {
    EbpResult result = estimate(random -> 1 + Math.log(1 - random.nextDouble()), census(6, 1000));
    assertEquals(MseMethod.WILD, result.fit().status().mseMethod());
    // The responses are roots of uniform values, whose Gini coefficient is 1/5.
    double bias = result.estimates().estimate()[FIRST_GROUP] - 0.2;
    assertTrue(bias > 0.04);
    assertEquals(1, Math.sqrt(result.estimates().mse()[FIRST_GROUP]) / bias, 0.3);
  }
}
