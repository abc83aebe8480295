package org.linksae.resampling;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.stat.inference.ChiSquareTest;
import org.apache.commons.math3.stat.inference.KolmogorovSmirnovTest;
import org.junit.jupiter.api.Test;
import org.linksae.numeric.Vectors;

class RandomStreamTest {
  private static final NormalDistribution NORMAL = new NormalDistribution();

  @Test
  void normalsHaveTheRightBodyAndTails() {
    RandomStream random = new RandomStream(1, 0);
    long[] counts = new long[36];
    for (int draw = 0; draw < 4_000_000; draw++) {
      counts[Math.max(0, Math.min(35, (int) Math.floor(4 * random.nextGaussian()) + 18))]++;
    }
    double[] expected = new double[36];
    for (int bin = 0; bin < 36; bin++) {
      expected[bin] =
          NORMAL.probability(bin == 0 ? -40 : (bin - 18) / 4.0, bin == 35 ? 40 : (bin - 17) / 4.0);
    }
    assertTrue(new ChiSquareTest().chiSquareTest(expected, counts) > 0.001);
  }

  @Test
  void neighbouringStreamsAreUnrelated() {
    double[] differences =
        IntStream.range(0, 2000)
            .mapToDouble(
                index ->
                    (new RandomStream(1, 2L * index).nextGaussian()
                            - new RandomStream(1, 2L * index + 1).nextGaussian())
                        / Math.sqrt(2))
            .toArray();
    assertTrue(new KolmogorovSmirnovTest().kolmogorovSmirnovTest(NORMAL, differences) > 0.001);
  }

  @Test
  void binomialsHaveTheirMoments() {
    RandomStream random = new RandomStream(2, 0);
    double[] draws =
        DoubleStream.generate(() -> random.nextBinomial(1000, 0.3)).limit(20_000).toArray();
    assertEquals(300, StatUtils.mean(draws), 0.4);
    assertEquals(210, StatUtils.variance(draws), 8);
  }

  @Test
  void poissonDrawsHaveTheirMeanAndVariance() {
    RandomStream random = new RandomStream(5, 0);
    for (double mean : new double[] {0.3, 15, 17, 1e7}) {
      double[] draws =
          DoubleStream.generate(() -> random.nextPoisson(mean)).limit(20_000).toArray();
      assertEquals(mean, Vectors.mean(draws), 4 * Math.sqrt(mean / draws.length));
      assertEquals(1, Vectors.variance(draws) / mean, 0.07);
    }
  }
}
