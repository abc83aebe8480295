package org.linksae.numeric;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Random;
import java.util.stream.DoubleStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KernelDensityTest {
  @Test
  void binningKeepsTheDensityOfFarOutliers() {
    Random random = new Random(1);
    double[] values =
        DoubleStream.generate(() -> Math.exp(random.nextGaussian())).limit(3000).toArray();
    values[0] = 1e9;
    values[1] = -1e12;
    Percentile percentile = new Percentile().withEstimationType(Percentile.EstimationType.R_7);
    double quartiles = percentile.evaluate(values, 75) - percentile.evaluate(values, 25);
    double bandwidth = 0.9 * quartiles / 1.34 * Math.pow(values.length, -0.2);
    double[] density = KernelDensity.atOwnValues(values);
    for (int i = 0; i < values.length; i++) {
      double sum = 0;
      for (double other : values) {
        sum += Normal.density((values[i] - other) / bandwidth);
      }
      assertEquals(1, density[i] * values.length * bandwidth / sum, 1e-4);
    }
  }

  @Test
  void equalsTheSumOverLinearlyBinnedValues() {
    Random random = new Random(2);
    double[] values =
        DoubleStream.generate(() -> random.nextGaussian() / random.nextDouble())
            .limit(600)
            .toArray();
    Percentile percentile = new Percentile().withEstimationType(Percentile.EstimationType.R_7);
    percentile.setData(values);
    double bandwidth =
        0.9 * (percentile.evaluate(75) - percentile.evaluate(25)) / 1.34 * Math.pow(600, -0.2);
    double median = percentile.evaluate(50);
    double[] places =
        DoubleStream.of(values).map(value -> 64 * (value - median) / bandwidth).toArray();
    double[] density = KernelDensity.atOwnValues(values);
    for (int i = 0; i < values.length; i++) {
      double sum = 0;
      for (double other : places) {
        for (int ends = 0; ends < 4; ends++) {
          double from = Math.floor(places[i]) + (ends & 1);
          double to = Math.floor(other) + (ends >> 1);
          double share = (1 - Math.abs(places[i] - from)) * (1 - Math.abs(other - to));
          sum += share * Normal.density((from - to) / 64);
        }
      }
      assertEquals(1, density[i] * values.length * bandwidth / sum, 1e-11);
    }
  }

  @Test
  void tiedQuartilesFallBackOnTheStandardDeviation() {
    double[] values = {0, 0, 0, 0, 1000};
    double bandwidth = 0.9 * Math.sqrt(StatUtils.variance(values)) * Math.pow(5, -0.2);
    double near = Normal.density(0) / (5 * bandwidth);
    double far = Normal.density(1000 / bandwidth) / (5 * bandwidth);
    double tied = 4 * near + far;
    assertArrayEquals(
        new double[] {tied, tied, tied, tied, near + 4 * far},
        KernelDensity.atOwnValues(values),
        1e-15);
  }

  @ParameterizedTest
  @ValueSource(ints = {50, 2000})
  void aWeightScalesItsKernel(int count) {
    double[] values = new Random(1).doubles(count).toArray();
    double[] first = new double[count];
    first[0] = 7;
    // With all weight on one value the density is one normal kernel, whose peak gives its
    // bandwidth.
    double[] density = KernelDensity.atOwnValues(values, first);
    double bandwidth = Normal.density(0) / density[0];
    for (int index = 0; index < count; index++) {
      assertEquals(
          Normal.density((values[index] - values[0]) / bandwidth) / bandwidth,
          density[index],
          1e-3);
    }
  }
}
