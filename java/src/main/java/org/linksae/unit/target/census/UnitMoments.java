package org.linksae.unit.target.census;

import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegrator;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegratorFactory;
import org.linksae.numeric.Normal;
import org.linksae.numeric.NormalTable;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.ebp.Transformation;

/**
 * The mean and variance of a unit's term in each additive indicator, where its transformed response
 * is normal. They are partial moments of the normal or log-normal distribution; under a power all
 * but the head count need quadrature. One for each thread.
 */
final class UnitMoments implements TermMoments {
  private static final double REACH = 7.5;
  private static final double SPACING = 0.6;
  private static final int MEAN_NODES = 15;

  /** Loaded only if it is used. */
  private static final class Legendre {
    static final GaussIntegrator RULE = new GaussIntegratorFactory().legendre(28);
  }

  private final Transformation transformation;
  private final double threshold;
  private final double cut;
  private final boolean needsMean;

  /** E[((t - y) / t)^k; y < t], for each order k that is needed. */
  private final double[] gaps;

  private double mean;
  private double variance;

  UnitMoments(
      Transformation transformation,
      double threshold,
      List<Indicator> indicators,
      boolean withVariances) {
    this.transformation = transformation;
    this.threshold = threshold;
    cut = transformation.forward(threshold);
    needsMean = indicators.stream().anyMatch(indicator -> indicator.kind() == Indicator.Kind.MEAN);
    int order = indicators.stream().mapToInt(Indicator::povertyOrder).max().orElse(-1);
    gaps = new double[order < 0 ? 0 : 1 + (withVariances ? 2 * order : order)];
  }

  @Override
  public void moveTo(double centre, double spread, int band) {
    moveTo(centre, spread);
  }

  /** Computes the moments of a unit with this mean and standard deviation on the model's scale. */
  void moveTo(double centre, double spread) {
    if (needsMean) {
      responseMoments(centre, spread);
    }
    if (gaps.length == 0) {
      return;
    }
    double z = (cut - centre) / spread;
    gaps[0] = NormalTable.distribution(z);
    if (gaps.length == 1 || gaps[0] == 0) {
      Arrays.fill(gaps, 1, gaps.length, 0);
    } else if (transformation.family() == Transformation.Family.NONE) {
      normalGaps(z, spread / threshold);
    } else if (transformation.isLogarithm()) {
      logNormalGaps(z, spread);
    } else {
      integratedGaps(z, centre, spread);
    }
  }

  @Override
  public double mean(Indicator indicator) {
    int order = indicator.povertyOrder();
    return order < 0 ? mean : Math.max(0, gaps[order]);
  }

  @Override
  public double variance(Indicator indicator) {
    int order = indicator.povertyOrder();
    return Math.max(0, order < 0 ? variance : gaps[2 * order] - gaps[order] * gaps[order]);
  }

  /** Below the threshold, y = t (1 - g) for the gap g, so every product is a moment of g. */
  double covariance(Indicator first, Indicator second) {
    int low = Math.min(first.povertyOrder(), second.povertyOrder());
    int high = Math.max(first.povertyOrder(), second.povertyOrder());
    if (low == high) {
      return variance(first);
    }
    double product = low < 0 ? threshold * (gaps[high] - gaps[high + 1]) : gaps[low + high];
    return product - mean(first) * mean(second);
  }

  private void responseMoments(double centre, double spread) {
    if (transformation.family() == Transformation.Family.NONE) {
      mean = centre;
      variance = spread * spread;
    } else if (transformation.isLogarithm()) {
      double shifted = transformation.scale() * Math.exp(centre + spread * spread / 2);
      mean = shifted - transformation.shift();
      variance = shifted * shifted * Math.expm1(spread * spread);
    } else {
      double median = transformation.inverse(centre);
      double first = 0;
      double second = 0;
      for (int node = -MEAN_NODES; node <= MEAN_NODES; node++) {
        double weight = SPACING * Normal.density(node * SPACING);
        double excess = transformation.inverse(centre + spread * node * SPACING) - median;
        first += weight * excess;
        second += weight * excess * excess;
      }
      mean = median + first;
      variance = second - first * first;
    }
  }

  /** I_k = E[(z - Z)^k; Z < z] follows I_k = z I_(k-1) + (k - 1) I_(k-2). */
  private void normalGaps(double z, double unit) {
    gaps[1] = unit * (z * gaps[0] + Normal.density(z));
    for (int k = 2; k < gaps.length; k++) {
      gaps[k] = unit * (z * gaps[k - 1] + (k - 1) * unit * gaps[k - 2]);
    }
  }

  /** With q = (y + shift) / (t + shift), E[q^j; q < 1] = exp(j s (j s / 2 - z)) Phi(z - j s). */
  private void logNormalGaps(double z, double spread) {
    for (int j = 1; j < gaps.length; j++) {
      double tilt = j * spread;
      double below = NormalTable.distribution(z - tilt);
      gaps[j] = below == 0 ? 0 : below * Math.exp(tilt * (tilt / 2 - z));
    }
    // Repeated differences turn the moments of q into those of 1 - q.
    double unit = (threshold + transformation.shift()) / threshold;
    for (int k = 1; k < gaps.length; k++) {
      for (int j = gaps.length - 1; j >= k; j--) {
        gaps[j] = unit * (gaps[j - 1] - gaps[j]);
      }
    }
  }

  private void integratedGaps(double z, double centre, double spread) {
    Arrays.fill(gaps, 1, gaps.length, 0);
    double upper = Math.min(z, REACH);
    double half = (upper - Math.min(-REACH, z - 3)) / 2;
    for (int node = 0; node < Legendre.RULE.getNumberOfPoints(); node++) {
      double at = upper + half * (Legendre.RULE.getPoint(node) - 1);
      double gap = 1 - transformation.inverse(centre + spread * at) / threshold;
      double term = half * Legendre.RULE.getWeight(node) * Normal.density(at);
      for (int k = 1; k < gaps.length; k++) {
        term *= gap;
        gaps[k] += term;
      }
    }
  }
}
