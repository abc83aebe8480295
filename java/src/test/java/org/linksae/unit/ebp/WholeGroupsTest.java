package org.linksae.unit.ebp;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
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
  private static final Execution SERIAL = Execution.on(1);

  private static Census census(int areas, int size) {
    int[] area = IntStream.range(0, areas * size).map(row -> row / size).toArray();
    return Census.of(Covariates.of(NewVectors.filled(area.length, 1)), area);
  }

  /** The log responses have a standard deviation of 0.5 and no area effects. */
  private static Ebp ebp(ToDoubleFunction<RandomStream> errors) {
    Census sampled = census(6, 100);
    RandomStream random = new RandomStream(1, 0);
    double[] y =
        IntStream.range(0, 600)
            .mapToDouble(k -> Math.exp(errors.applyAsDouble(random) / 2))
            .toArray();
    return Ebp.of(
        Sample.of(y, sampled.covariates(), sampled.area()),
        NewVectors.filled(6, 1000),
        Linkage.correct(),
        EbpOptions.of(
                List.of(Indicator.of(Indicator.Kind.GINI)),
                Transformation.of(Transformation.Family.LOG, 0))
            .withDraws(20),
        Settings.defaults().withReplicates(20));
  }

  @Test
  void aGroupNeedsAllItsAreas() {
    Ebp ebp = ebp(RandomStream::nextGaussian);
    EbpFit fit = ebp.fit(SERIAL);
    assertEquals(MseMethod.BOOTSTRAP, fit.status().mseMethod());
    // The log-normal Gini coefficient is 2 Phi(0.5 / sqrt(2)) - 1.
    assertEquals(
        0.276,
        ebp.predictGroups(fit.refits(), census(3, 1000), GROUPS, SERIAL).estimate()[0],
        0.02);
    assertThrows(
        LinksaeException.class,
        () -> ebp.predictGroups(fit.refits(), census(4, 1000), GROUPS, SERIAL));
  }

  @Test
  void theWildBootstrapShowsTheBiasOfAGroup() {
    Ebp ebp = ebp(random -> 1 + Math.log(1 - random.nextDouble()));
    EbpFit fit = ebp.fit(SERIAL);
    assertEquals(MseMethod.WILD, fit.status().mseMethod());
    AreaEstimates groups = ebp.predictGroups(fit.refits(), census(6, 1000), GROUPS, SERIAL);
    // The responses are roots of uniform values, whose Gini coefficient is 1/5.
    double bias = groups.estimate()[0] - 0.2;
    assertTrue(bias > 0.04);
    assertEquals(1, Math.sqrt(groups.mse()[0]) / bias, 0.3);
  }
}
