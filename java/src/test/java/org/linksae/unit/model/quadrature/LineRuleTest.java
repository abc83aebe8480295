package org.linksae.unit.model.quadrature;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.Random;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.ejml.dense.row.CommonOps_DDRM;

class LineRuleTest {
  /** The densities exp(-(r - shift)^2 / 2) + odds. */
  private record Bells(double[] residuals, double[] odds) implements UnitDensity {
    @Override
    public double precision(int from, int to) {
      return to - from;
    }

    @Override
    public double residual(int unit) {
      return residuals[unit];
    }

    @Override
    public double logDensity(int from, int to, double[] shifts, double side) {
      double log = 0;
      for (int unit = from; unit < to; unit++) {
        double error = residuals[unit] - shifts[unit - from];
        double exponent = error * side > 0 ? 0 : -error * error / 2;
        log += odds[unit] == 0 ? exponent : Math.log(Math.exp(exponent) + odds[unit]);
      }
      return log;
    }
  }

  /** Checks the log integral, mean and variance against weighted normal components. */
  private static void assertMatches(
      double[] residuals, double[] odds, double ratio, double guess, double[][] components) {
    double peak = Arrays.stream(components).mapToDouble(part -> part[0]).max().orElseThrow();
    double[] sums = new double[3];
    for (double[] part : components) {
      double weight = Math.exp(part[0] - peak);
      sums[0] += weight;
      sums[1] += weight * part[1];
      sums[2] += weight * (part[1] * part[1] + part[2]);
    }
    LineRule posterior = new LineRule(new Bells(residuals, odds), CommonOps_DDRM.diag(ratio));
    double log = posterior.integrate(0, residuals.length, ratio * guess);
    double mean = 0;
    double square = 0;
    for (int k = 0; k < posterior.count; k++) {
      mean += posterior.weights[k] * posterior.nodes[0][k];
      square += posterior.weights[k] * posterior.nodes[0][k] * posterior.nodes[0][k];
    }
    assertEquals(peak + Math.log(sums[0]), log, 1e-7);
    assertEquals(sums[1] / sums[0], mean, 1e-7);
    assertEquals(sums[2] / sums[0], square, 1e-6);
  }

  /** For each pattern of right links: its log weight, and the mean and variance of z. */
  private static double[][] patterns(double[] residuals, double[] odds, double ratio) {
    double[][] components = new double[1 << residuals.length][];
    for (int pattern = 0; pattern < components.length; pattern++) {
      double log = 0;
      double total = 0;
      for (int unit = 0; unit < residuals.length; unit++) {
        boolean right = (pattern >> unit & 1) == 1;
        log += right ? -residuals[unit] * residuals[unit] / 2 : Math.log(odds[unit]);
        total += right ? residuals[unit] : 0;
      }
      double variance = 1 / (1 + Integer.bitCount(pattern) * ratio * ratio);
      double mean = variance * ratio * total;
      log += (mean * mean / variance + Math.log(variance)) / 2;
      components[pattern] = new double[] {log, mean, variance};
    }
    return components;
  }

  @Property(tries = 400, seed = "1")
  void agreesWithEnumeration(@ForAll long seed, @ForAll @IntRange(min = 1, max = 9) int count) {
    Random random = new Random(seed);
    double ratio = random.nextInt(8) == 0 ? 0 : Math.exp(1.5 * random.nextGaussian());
    double[] residuals = new double[count];
    double[] odds = new double[count];
    for (int unit = 0; unit < count; unit++) {
      residuals[unit] = (1 + 2 * ratio) * random.nextGaussian();
      odds[unit] = random.nextInt(6) == 0 ? 0 : Math.exp(-8 * random.nextDouble());
    }
    assertMatches(
        residuals, odds, ratio, 3 * random.nextGaussian(), patterns(residuals, odds, ratio));
  }

  @Example
  void findsEveryModeOfASmallArea() {
    double[] residuals = {-30, -30.5, 0.2, 0, 31, 30};
    double[] odds = new double[6];
    Arrays.fill(odds, 1e-9);
    assertMatches(residuals, odds, 25, -1.2, patterns(residuals, odds, 25));
  }

  @Example
  void agreesWithAFineGridOnALargeAreaWithTwoNarrowModes() {
    Random random = new Random(2);
    double[] residuals = new double[5000];
    double[] odds = new double[5000];
    Arrays.fill(odds, 0.1);
    for (int unit = 0; unit < 5000; unit += 2) {
      residuals[unit] = 4 + random.nextGaussian();
      residuals[unit + 1] = 1 - residuals[unit];
    }
    double step = 1e-3;
    double[][] grid = new double[5001][];
    for (int point = 0; point < grid.length; point++) {
      double z = (point - 2500) * step;
      double log = -z * z / 2 + Math.log(step / Math.sqrt(2 * Math.PI));
      for (double residual : residuals) {
        log += Math.log(Math.exp(-Math.pow(residual - 2 * z, 2) / 2) + 0.1);
      }
      grid[point] = new double[] {log, z, 0};
    }
    assertMatches(residuals, odds, 2, 2, grid);
  }
}
