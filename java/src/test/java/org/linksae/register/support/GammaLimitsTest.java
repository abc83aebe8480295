package org.linksae.register.support;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import org.apache.commons.math3.special.Gamma;

class GammaLimitsTest {
  @Property(seed = "1", tries = 200)
  void limitsCutOffTheRightTails(
      @ForAll @DoubleRange(min = -2.3, max = 12) double logShape,
      @ForAll @DoubleRange(min = 0.5, max = 0.99) double level) {
    double shape = Math.exp(logShape);
    GammaLimits limits = new GammaLimits(level);
    assertEquals(0.5 - level / 2, Gamma.regularizedGammaP(shape, limits.lower(shape, shape)), 1e-5);
    assertEquals(0.5 + level / 2, Gamma.regularizedGammaP(shape, limits.upper(shape, shape)), 1e-5);
  }

  @Property(seed = "1", tries = 200)
  void aLargerVarianceNeverLowersTheUpperLimit(
      @ForAll @DoubleRange(min = -20, max = 20) double logVariance) {
    GammaLimits limits = new GammaLimits(0.95);
    double variance = Math.exp(logVariance);
    assertTrue(limits.upper(1, 1.1 * variance) > limits.upper(1, variance));
    assertTrue(limits.lower(1, variance) >= 0 && limits.lower(1, variance) < 1);
  }
}
